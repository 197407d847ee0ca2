// The precedence diagram. A drag from one task to another links them, and a click on a link offers to remove it.

import { $, button, h } from "../dom.js";
import { board, workingOrder } from "../draft/arrangement.js";
import { taskTitle } from "../figures.js";
import { shortNames } from "../names.js";
import { redraw } from "../screen.js";
import { link, unlink } from "./actions.js";
import { layOut } from "./diagram_layout.js";
import { matches, pick, picked, reveal } from "./selection.js";

const SHOWN = `lineshare-diagram:${location.pathname}`;
const MOST_TASKS = 400;
const NODE = { width: 92, height: 32, across: 122, down: 43, top: 28, left: 15 };
let chosenLink = null;
// While a link is being drawn: {from, x, y}.
let drawing = null;
let followed;

export const isDiagramShown = () => sessionStorage.getItem(SHOWN) !== null;

// Neighbours are far apart on the colour wheel.
export const hueOf = (station) => (station ? `--hue: ${(205 + station.index * 137.5) % 360}` : "--hue: 0; --colour: 0%");

export function diagramSwitch() {
  const toggle = () => {
    sessionStorage[isDiagramShown() ? "removeItem" : "setItem"](SHOWN, "");
    redraw(() => $("#diagram")?.scrollIntoView({ block: "nearest" }));
  };
  return button("Precedence diagram", toggle, { "aria-pressed": isDiagramShown(), "data-repeats": true });
}

const cornerOf = ({ column, row }) => ({ x: NODE.left + column * NODE.across, y: NODE.top + row * NODE.down });

export function diagram() {
  const now = board();
  const order = workingOrder(now);
  const start = Math.max(0, order.indexOf(picked()?.task.id) - MOST_TASKS * 0.75);
  const from = start - (start % (MOST_TASKS / 4)) + (start ? MOST_TASKS / 4 : 0);
  const rank = new Map(order.slice(from, from + MOST_TASKS).map((id, index) => [id, index]));
  const inView = (pieces) => pieces.filter(({ task, isRest }) => !isRest && rank.has(task.id));
  const all = [...now.stations.map((station) => ({ station, pieces: inView(station.pieces) })), { pieces: inView(now.unplaced) }];
  const { bands, spots, columns, rows } = layOut(all.filter(({ pieces }) => pieces.length));
  const pieces = bands.flatMap((band) => band.pieces);
  const links = pieces.flatMap(({ task, station }) =>
    (task.predecessors ?? [])
      .filter((id) => spots.has(id))
      .map((id) => ({
        from: id,
        to: task.id,
        isBroken: station && now.piecesOf.get(id)[0].station && rank.get(id) > rank.get(task.id),
      })),
  );
  const chosen = links.find(({ from, to }) => from === chosenLink?.from && to === chosenLink.to);
  if (followed !== picked()?.task.id) redraw(centrePicked);
  followed = picked()?.task.id;
  const size = { width: columns * NODE.across, height: NODE.top + rows * NODE.down };
  const head = (id) =>
    h(
      "marker",
      {
        id,
        viewBox: "0 0 8 8",
        refX: 8,
        refY: 4,
        markerWidth: 8,
        markerHeight: 8,
        markerUnits: "userSpaceOnUse",
        orient: "auto",
      },
      h("path", { d: "M0 0L8 4L0 8z" }),
    );
  const names = shortNames(now.stations);
  const tabStop = spots.has(followed) ? followed : pieces[0]?.task.id;
  return h(
    "div",
    { id: "diagram", role: "group", "aria-label": "Precedence" },
    h(
      "div",
      { class: "frame" },
      h(
        "div",
        { class: "sheet", style: `width: ${size.width}px; height: ${size.height}px` },
        h(
          "div",
          {},
          bands.map((each) => band(each, names)),
        ),
        h(
          "svg",
          { ...size, "aria-hidden": true },
          head("head"),
          head("red-head"),
          sketch(spots),
          links.map((each) => arrow(each, spots, each === chosen)),
        ),
        h(
          "div",
          {},
          pieces.map((piece, at) =>
            node(piece, spots.get(piece.task.id), piece.task.id === tabStop, (step) => pieces[at + step]),
          ),
        ),
      ),
    ),
    h(
      "p",
      { class: "row" },
      chosen
        ? [`Task ${chosen.to} waits for task ${chosen.from}.`, button("Remove this link", () => unlink(chosen.from, chosen.to))]
        : h(
            "small",
            {},
            "Drag from a task to one that must wait for it. To remove a link, click it first.",
            order.length > MOST_TASKS && ` Only ${MOST_TASKS} tasks around the picked one are drawn.`,
          ),
    ),
  );
}

function centrePicked() {
  const [frame, node] = [$("#diagram .frame"), $("#diagram [aria-current=true]")];
  const isHidden =
    node && (node.offsetLeft < frame.scrollLeft || node.offsetLeft + NODE.width > frame.scrollLeft + frame.clientWidth);
  if (isHidden) frame.scrollLeft = node.offsetLeft - frame.clientWidth / 2;
}

function band({ station, first, width }, names) {
  const style = `${hueOf(station)}; left: ${first * NODE.across}px; width: ${width * NODE.across}px`;
  return h("div", { class: "band", style, title: station?.id }, names.get(station?.id) ?? "No station");
}

function arrow({ from, to, isBroken }, spots, isChosen) {
  const [start, end] = [from, to].map((id) => cornerOf(spots.get(id)));
  const [x, y, endY] = [start.x + NODE.width, start.y + NODE.height / 2, end.y + NODE.height / 2];
  const turn = end.x - (NODE.across - NODE.width);
  const d = `M${x} ${y}${turn > x ? `H${turn}` : ""}C${Math.max(x, turn) + 14} ${y} ${turn + 6} ${endY} ${end.x} ${endY}`;
  const choose = () => {
    chosenLink = { from, to };
    redraw(() => $("#diagram > p").scrollIntoView({ block: "nearest" }));
  };
  const isNear = isChosen || [from, to].includes(picked()?.task.id);
  return h(
    "g",
    {
      class: [isBroken && "broken", isNear && "near"].filter(Boolean).join(" "),
      "data-from": from,
      "data-to": to,
      onclick: choose,
    },
    h("title", {}, `${from} before ${to}`),
    h("path", { d, class: "reach" }),
    h("path", { d, "marker-end": `url(#${isBroken ? "red-head" : "head"})` }),
  );
}

function sketch(spots) {
  const start = spots.has(drawing?.from) && cornerOf(spots.get(drawing.from));
  return (
    start && h("path", { class: "sketch", d: `M${start.x + NODE.width} ${start.y + NODE.height / 2}L${drawing.x} ${drawing.y}` })
  );
}

function node({ task, station }, spot, isTabStop, neighbour) {
  const { x, y } = cornerOf(spot);
  const onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    if (neighbour(step)) pick(neighbour(step).task.id);
    redraw(() => $("#diagram [aria-current=true]")?.focus());
  };
  return h(
    "button",
    {
      type: "button",
      class: `node ${matches()?.has(task.id) ? "found" : ""}`,
      style: `${hueOf(station)}; left: ${x}px; top: ${y}px; width: ${NODE.width}px; height: ${NODE.height}px`,
      title: taskTitle(task),
      "data-node": task.id,
      "aria-current": picked()?.task === task,
      tabindex: isTabStop ? 0 : -1,
      onclick: () => {
        chosenLink = null;
        reveal(task.id, undefined, { focus: false });
      },
      onkeydown,
      onpointerdown: (event) => beginLink(event, task.id),
    },
    h("span", {}, taskTitle(task)),
  );
}

function beginLink(down, from) {
  if (down.button !== 0 || down.pointerType === "touch") return;
  const ended = new AbortController();
  const listen = (type, listener) => addEventListener(type, listener, { signal: ended.signal });
  const end = () => {
    ended.abort();
    drawing = null;
    redraw();
  };
  listen("pointermove", ({ x, y }) => {
    const [frame, { left, top }] = [$("#diagram .frame"), $("#diagram .sheet").getBoundingClientRect()];
    const edges = frame.getBoundingClientRect();
    frame.scrollLeft += Math.max(0, x - edges.right + 20) - Math.max(0, edges.left + 20 - x);
    drawing = { from, x: x - left, y: y - top };
    redraw();
  });
  listen("pointerup", ({ target }) => {
    const to = target.closest?.("[data-node]")?.dataset.node;
    end();
    if (to !== undefined && to !== from) link(from, to);
  });
  listen("pointercancel", end);
  listen("keydown", ({ key }) => key === "Escape" && end());
}
