// Dragging a task with a mouse or a pen. A finger scrolls the board, and moves a task by its controls.

import { $ } from "../dom.js";
import { taskTitle } from "../figures.js";
import { move } from "./actions.js";

const LEAST_PIXELS = 5;
const EDGE_PIXELS = 48;

export function beginDrag(down, piece) {
  if (down.button !== 0 || down.pointerType === "touch") return;
  const ended = new AbortController();
  const listen = (type, listener) => addEventListener(type, listener, { signal: ended.signal });
  let pointer = null;

  function follow() {
    if (ended.signal.aborted) return;
    scrollAtEdge(pointer);
    show(piece, pointer, spotAt(pointer, piece));
    requestAnimationFrame(follow);
  }
  function end() {
    ended.abort();
    $("#ghost").hidden = $("#slot").hidden = true;
  }
  listen("pointermove", ({ x, y }) => {
    if (!pointer && Math.hypot(x - down.x, y - down.y) < LEAST_PIXELS) return;
    if (!pointer) requestAnimationFrame(follow);
    pointer = { x, y };
  });
  listen("pointerup", (up) => {
    const spot = pointer && spotAt(up, piece);
    end();
    if (spot && !spot.isOwn) move(piece, spot.station, spot.beforeId);
  });
  listen("pointercancel", end);
  listen("keydown", ({ key }) => key === "Escape" && end());
}

function scrollAtEdge({ x }) {
  const { left, right } = $("#columns").getBoundingClientRect();
  $("#columns").scrollLeft += (Math.max(0, x - right + EDGE_PIXELS) - Math.max(0, left + EDGE_PIXELS - x)) / 3;
}

// Where the task would land: the station, the task that would follow it, and the height of the joint.
function spotAt({ x, y }, piece) {
  /** @type {HTMLElement} */
  const column = document.elementFromPoint(x, y)?.closest("[data-station]");
  if (!column) return null;
  const { station } = column.dataset;
  const blocks = [...column.querySelectorAll(".task")].map((block) => ({
    id: block.getAttribute("data-task"),
    box: block.getBoundingClientRect(),
  }));
  const others = blocks.filter(({ id }) => id !== piece.task.id);
  const next = others.find(({ box }) => y > box.top + box.height / 2);
  const own = blocks.findIndex(({ id }) => id === piece.task.id);
  const { left, width, bottom } = column.querySelector(".stack").getBoundingClientRect();
  const isOwn = station === piece.station?.id && blocks[own + 1] === next;
  return { station, beforeId: next?.id, isOwn, left, width, top: next?.box.bottom ?? others.at(-1)?.box.top ?? bottom };
}

function show(piece, { x, y }, spot) {
  Object.assign($("#ghost"), { hidden: false, textContent: taskTitle(piece.task) });
  Object.assign($("#ghost").style, { left: `${x + 12}px`, top: `${y + 12}px` });
  $("#slot").hidden = !spot || spot.isOwn;
  if (spot) Object.assign($("#slot").style, { left: `${spot.left}px`, top: `${spot.top - 2}px`, width: `${spot.width}px` });
}
