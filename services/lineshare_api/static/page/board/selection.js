// The task that is picked on the board, and the search for tasks.

import { $, h } from "../dom.js";
import { board } from "../draft/arrangement.js";
import { draft } from "../draft/draft.js";
import { count } from "../figures.js";
import { redraw } from "../screen.js";

let chosen = {};
let search = {};
let found = {};
let listed = {};

// The piece that is picked; of a shared task, that at the station where it was picked.
export function picked() {
  const pieces = chosen.draft === draft.id && board().piecesOf.get(chosen.id);
  return pieces ? (pieces.find((piece) => piece.station?.id === chosen.station) ?? pieces[0]) : undefined;
}

export function pick(id, station) {
  chosen = { draft: draft.id, id, station };
  redraw();
}

export function reveal(id, station, { focus = true } = {}) {
  pick(id, station);
  redraw(() => {
    if (focus) $("#picked")?.focus({ preventScroll: true });
    $("#picked")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
}

const searchText = () => (search.draft === draft.id ? search.text : "");

export function searchFor(text) {
  search = { draft: draft.id, text };
  redraw();
}

// The ids of the tasks that hold every word of the search, in working order; null without a search.
export function matches() {
  const text = searchText();
  if (found.work !== draft.work || found.text !== text) {
    const words = text.toLowerCase().split(/\s+/).filter(Boolean);
    const holdsWords = ({ task, station }) => {
      const about = [task.id, task.name, station?.id, ...(task.needs ?? [])].join(" ").toLowerCase();
      return words.every((word) => about.includes(word));
    };
    const pieces = [...board().stations.flatMap((station) => station.pieces), ...board().unplaced];
    found = { work: draft.work, text, ids: words.length ? new Set(pieces.filter(holdsWords).map(({ task }) => task.id)) : null };
  }
  return found.ids;
}

// The indexes of the tasks for a table to list; null without a search. A task stays listed though it is edited to match
// no longer, or the next row would take its place under the user's hands.
export function listedTasks() {
  const [{ tasks }, text] = [draft.work.line, searchText()];
  if (listed.draft !== draft.id || listed.text !== text || listed.count !== tasks.length) {
    const indexes = matches() && [...tasks.keys()].filter((index) => matches().has(tasks[index].id));
    listed = { draft: draft.id, text, count: tasks.length, indexes };
  }
  return listed.indexes;
}

function showMatch(step) {
  const ids = [...(matches() ?? [])];
  const exact = !step && ids.find((id) => id === searchText().trim());
  if (ids.length) reveal(exact || ids[step && (ids.indexOf(picked()?.task.id) + step) % ids.length], undefined, { focus: false });
}

export function searchBox() {
  const oninput = ({ target }) => {
    searchFor(target.value);
    showMatch(0);
  };
  const onkeydown = ({ key }) => {
    if (key === "Enter") showMatch(1);
  };
  const size = matches()?.size;
  return h(
    "div",
    { class: "row search", role: "search" },
    h("input", {
      id: "search",
      type: "search",
      "data-scratch": true,
      "aria-label": "Search tasks",
      placeholder: "Search tasks",
      value: searchText(),
      oninput,
      onkeydown,
    }),
    h(
      "small",
      { id: "found", role: "status" },
      size === undefined ? "" : `${count(size, "task")} found${size > 1 ? "; Enter shows the next" : ""}`,
    ),
  );
}
