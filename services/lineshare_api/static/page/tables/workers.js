// The table of workers, and one worker's own times.

import { matches } from "../board/selection.js";
import { button, h, options } from "../dom.js";
import { draft, edit } from "../draft/draft.js";
import { renameWorker } from "../draft/line_edits.js";
import { figure, taskTitle } from "../figures.js";
import { redraw } from "../screen.js";
import { grid, number, time } from "./grid.js";
import { stationChoices } from "./tasks.js";

let chosen = 0;

export function workerTable() {
  const { line } = draft.work;
  const hint = h(
    "p",
    { class: "hint" },
    "Name workers where people differ in speed or skill. Each station then has one; solve places those without a station.",
  );
  if (!line.workers?.length)
    return [hint, h("p", {}, button("Name a worker for each station", addAll, { disabled: !line.stations.length }))];
  const columns = [
    { field: "id", label: "Name", width: 12, set: (work, _, name, { id }) => renameWorker(work, id, name) },
    { field: "station", width: 14, choices: stationChoices(line), set: place },
    number("speed", { hint: 1 }),
  ];
  return [
    hint,
    h("div", { class: "beside" }, grid({ name: "workers", noun: "worker", items: line.workers, columns }), ownTimes(line)),
    h(
      "p",
      {},
      button("Remove all workers", () => edit("the workers removed", removeAll)),
    ),
  ];
}

const addAll = () =>
  edit(
    "workers added",
    ({ line }) => (line.workers = line.stations.map(({ id }, index) => ({ id: `W${index + 1}`, station: id }))),
  );

function removeAll(work) {
  delete work.line.workers;
  forgetPlacements(work);
}

const forgetPlacements = (work) => (work.staff = work.staff.filter(({ worker }) => !worker));

// Whoever was there takes this worker's old place.
function place(work, index, station, { station: old }) {
  const { workers } = work.line;
  for (const other of workers) if (station && other.station === station) other.station = old;
  workers[index].station = station;
  forgetPlacements(work);
}

function ownTimes({ workers, tasks }) {
  const at = Math.min(chosen, workers.length - 1);
  const { times = {}, speed = 1 } = workers[at];
  const own = ({ id }) => (Object.hasOwn(times, id) ? times[id] : undefined);
  const set = (work, _, value, { id }) => (work.line.workers[at].times = { ...times, [id]: value });
  const columns = [
    { label: "Task", width: 22, show: (task) => h("span", {}, taskTitle(task)) },
    time("times", { label: "Own time", get: own, set, hint: (task) => (own(task) === null ? "" : figure(task.time / speed)) }),
    {
      field: "can",
      label: "Can do",
      type: "checkbox",
      get: (task) => own(task) !== null,
      set: (work, _, can, task) => set(work, _, can ? undefined : null, task),
    },
  ];
  const choose = ({ target }) => {
    chosen = Number(target.value);
    redraw();
  };
  return h(
    "div",
    {},
    h(
      "label",
      { class: "row" },
      "Own times of",
      h("select", { value: at, onchange: choose }, options(workers.map(({ id }, index) => [index, id]))),
    ),
    grid({ name: "own-times", noun: "task", items: tasks, columns, isShown: ({ id }) => matches()?.has(id) ?? true }),
  );
}
