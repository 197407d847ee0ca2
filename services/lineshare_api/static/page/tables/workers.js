// The table of workers, and one worker's own times and training.

import { listedTasks } from "../board/selection.js";
import { button, h, options } from "../dom.js";
import { crewOf } from "../draft/arrangement.js";
import { draft, edit } from "../draft/draft.js";
import { freeName, newName, removeWorker, renameWorker } from "../draft/line_edits.js";
import { figure, taskTitle } from "../figures.js";
import { redraw } from "../screen.js";
import { action, figureAfterTick, grid, number, step, time } from "./grid.js";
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
    { field: "id", label: "Name", width: 12, set: (work, _, name, { id }, question) => renameWorker(work, id, name, question) },
    { field: "station", width: 14, choices: stationChoices(line), set: place },
    number("speed", { hint: 1 }),
    action("Remove", "worker", ({ id }) => edit(`${id} removed`, (work) => removeWorker(work, id))),
  ];
  return [
    hint,
    h(
      "div",
      { class: "beside" },
      grid({
        name: "workers",
        noun: "worker",
        columns,
        add: addNamed,
        effects: (before, after) =>
          isPlaced(before) && !isPlaced(after) ? ["The board's workers are back at their own stations."] : [],
      }),
      ownTimes(line),
    ),
    h(
      "p",
      { class: "row" },
      add,
      button("Remove all workers", () => edit("the workers removed", removeAll)),
    ),
  ];
}

const addNamed = ({ line }, id) => line.workers.push({ id: newName("worker", id, line.workers) });

const isPlaced = ({ staff }) => staff.some((each) => crewOf(each).length);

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

function ownTimes({ workers }) {
  const at = Math.min(chosen, workers.length - 1);
  const { speed = 1 } = workers[at];
  const itemsOf = ({ line }) => line.tasks.map((task) => ({ ...task, worker: line.workers[at] }));
  const getter =
    (field) =>
    ({ id, worker }) =>
      Object.hasOwn(worker[field] ?? {}, id) ? worker[field][id] : undefined;
  const setter =
    (field) =>
    (_work, _, value, { id, worker }) =>
      (worker[field] = { ...worker[field], [id]: value });
  const [own, price, set, setPrice] = [getter("times"), getter("training"), setter("times"), setter("training")];
  const pointerOf = ({ id }, _, { field }) => `/line/workers/${at}/${field}/${step(id)}`;
  const columns = [
    { label: "Task", width: 22, show: (task) => h("span", {}, taskTitle(task)) },
    time("times", { label: "Own time", get: own, set, hint: (task) => (own(task) === null ? "" : figure(task.time / speed)) }),
    {
      field: "can",
      label: "Can do",
      type: "checkbox",
      get: (task) => own(task) !== null && price(task) === undefined,
      set: (work, _, can, task, _question, tell) => {
        const kept = figureAfterTick(`time of ${task.worker.id} for task ${task.id}`, can, own(task), tell);
        set(work, _, can ? (own(task) ?? kept) : null, task);
        if (price(task) === undefined) return;
        tell(`The price of learning task ${task.id}, ${figure(price(task))}, is gone, since there is nothing to learn.`);
        setPrice(work, _, undefined, task);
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
    grid({ name: "own-times", noun: "task", itemsOf, columns, pointerOf, shown: listedTasks() }),
  );
}
