// The table of workers, and one worker's own times and training.

import { matches } from "../board/selection.js";
import { button, h, options } from "../dom.js";
import { crewOf } from "../draft/arrangement.js";
import { draft, edit } from "../draft/draft.js";
import { freeName, removeWorker, renameWorker } from "../draft/line_edits.js";
import { figure, taskTitle } from "../figures.js";
import { redraw } from "../screen.js";
import { action, grid, number, time } from "./grid.js";
import { stationChoices } from "./tasks.js";

let chosen = 0;

export function workerTable() {
  const { line } = draft.work;
  const hint = h(
    "p",
    { class: "hint" },
    "Name workers where people differ in speed or skill. Several may share a station; solve places those without one.",
  );
  const add = button("Add a worker", () =>
    edit("a worker added", ({ line }) => (line.workers ??= []).push({ id: freeName("W", line.workers) })),
  );
  if (!line.workers?.length)
    return [hint, h("p", {}, line.stations.length ? button("Name a worker for each station", addAll) : add)];
  const columns = [
    { field: "id", label: "Name", width: 12, set: (work, _, name, { id }) => renameWorker(work, id, name) },
    { field: "station", width: 14, choices: stationChoices(line), set: place },
    number("speed", { hint: 1 }),
    action("Remove", "worker", ({ id }) => edit(`${id} removed`, (work) => removeWorker(work, id))),
  ];
  return [
    hint,
    h("div", { class: "beside" }, grid({ name: "workers", noun: "worker", items: line.workers, columns }), ownTimes(line)),
    h(
      "p",
      { class: "row" },
      add,
      button("Remove all workers", () => edit("the workers removed", removeAll)),
    ),
  ];
}

const addAll = () =>
  edit("workers added", ({ line }) => {
    const posts = line.stations.flatMap(({ id, operators = 1 }) => Array(operators).fill(id));
    line.workers = posts.map((station, index) => ({ id: `W${index + 1}`, station }));
  });

function removeAll(work) {
  delete work.line.workers;
  forgetPlacements(work);
}

const forgetPlacements = (work) => (work.staff = work.staff.filter((staff) => !crewOf(staff).length));

function place(work, index, station) {
  work.line.workers[index].station = station;
  forgetPlacements(work);
}

function ownTimes({ workers, tasks }) {
  const at = Math.min(chosen, workers.length - 1);
  const { times = {}, training = {}, speed = 1 } = workers[at];
  const own = ({ id }) => (Object.hasOwn(times, id) ? times[id] : undefined);
  const set = (work, _, value, { id }) => (work.line.workers[at].times = { ...times, [id]: value });
  const price = ({ id }) => (Object.hasOwn(training, id) ? training[id] : undefined);
  const setPrice = (work, _, value, { id }) => (work.line.workers[at].training = { ...training, [id]: value });
  const columns = [
    { label: "Task", width: 22, show: (task) => h("span", {}, taskTitle(task)) },
    time("times", { label: "Own time", get: own, set, hint: (task) => (own(task) === null ? "" : figure(task.time / speed)) }),
    {
      field: "can",
      label: "Can do",
      type: "checkbox",
      get: (task) => own(task) !== null && price(task) === undefined,
      set: (work, _, can, task) => {
        set(work, _, can ? (own(task) ?? undefined) : null, task);
        if (price(task) !== undefined) setPrice(work, _, undefined, task);
      },
    },
    number("training", { label: "Can learn for", get: price, set: setPrice }),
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
