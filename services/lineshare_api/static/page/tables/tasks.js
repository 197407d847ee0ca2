// The table of tasks.

import { listedTasks, reveal, searchFor } from "../board/selection.js";
import { button, h } from "../dom.js";
import { board, pin } from "../draft/arrangement.js";
import { draft, edit } from "../draft/draft.js";
import { retimed } from "../draft/effects.js";
import {
  dropIdlePlaces,
  equipmentKinds,
  freeName,
  modelTime,
  newName,
  removeTask,
  renameTask,
  setTime,
  settleModels,
} from "../draft/line_edits.js";
import { CATEGORIES } from "../fields.js";
import { figure } from "../figures.js";
import { say } from "../screen.js";
import { action, figures, grid, names, step, time } from "./grid.js";
import { showField } from "./showing.js";

const SHORT = { value_added: "VA", necessary: "NNVA", waste: "NVA" };

export const stationChoices = (line) => [["", "no station"], ...line.stations.map(({ id }) => [id, id])];

export function taskTable() {
  const { line } = draft.work;
  const columns = [
    { field: "id", width: 5, set: (work, _, id, task, question) => renameTask(work, task.id, id, question) },
    { field: "name", width: 24 },
    time("time", { width: 6, set: (work, _, value, task) => setTime(work, task, value) }),
    ...(line.models ?? []).map(modelColumn),
    { field: "station", width: 13, choices: stationChoices(line), set: setHome },
    names("predecessors", ({ tasks }) => tasks.map(({ id }) => id), { width: 8 }),
    {
      field: "category",
      width: 9,
      choices: [["", ""], ...Object.entries(CATEGORIES).map((names) => [...names, SHORT[names[0]]])],
    },
    { field: "shareable", type: "checkbox", get: (task) => task.shareable ?? true },
    {
      field: "pinned",
      type: "checkbox",
      get: ({ id, pinned }) => board().piecesOf.get(id)?.[0].isPinned ?? pinned,
      set: (work, _, isOn, { id }) => pin(work, id, isOn),
    },
    ...figures("tasks", {
      share_cost: { hint: (task) => figure(task.time) },
      move_cost: { hint: (task) => figure(task.share_cost ?? task.time) },
      away_factor: { width: 9, hint: line.away_factor ?? 1 },
      handover_time: { hint: line.handover_time ?? 0 },
    }),
    names("needs", equipmentKinds),
    names("allowed_stations", ({ stations }) => stations.map(({ id }) => id), { hint: "any" }),
    action("Show", "task", ({ id }) => reveal(id)),
    action(
      "Remove",
      "task",
      ({ id }) => edit(`task ${id} removed`, (work) => removeTask(work, id)) && say(`Task ${id} removed. Undo brings it back.`),
    ),
  ];
  return [
    h(
      "p",
      { class: "hint" },
      "This is the line as it stands, which gains are measured against. Correct it here; try changes on the board.",
    ),
    listedTasks() &&
      h(
        "p",
        {},
        "Only the tasks that the search found are listed. ",
        button("List all", () => searchFor(""), { class: "link" }),
      ),
    grid({ name: "tasks", noun: "task", columns, shown: listedTasks(), add, effects }),
    h(
      "p",
      { class: "row" },
      button("Add a task", addTask),
      h(
        "small",
        {},
        "Cells work as in a spreadsheet: F2 edits, Shift and arrows select, Ctrl+D fills down. Commas part the names in a list. A grey figure counts while its cell is blank.",
      ),
    ),
  ];
}

const effects = (before, after, columns) =>
  columns.some(({ field }) => field.startsWith("model_times")) ? retimed(before, after) : [];

function modelColumn({ id }) {
  const set = ({ line }, _, value, task, _question, tell) => {
    if (value === undefined) tell(`A blank counts as 0, so ${id} skips the task.`);
    task.model_times = { ...task.model_times, [id]: value ?? 0 };
    settleModels(line.models, [task]);
  };
  return time(`model_times/${step(id)}`, { label: `Time for ${id}`, get: (task) => modelTime(task, id), set });
}

function setHome(work, _, station, task) {
  task.station = station;
  dropIdlePlaces(work);
}

function add({ line: { tasks } }, id) {
  tasks.push({ id: newName("task", id, tasks), time: 0, station: tasks.at(-1).station });
}

function addTask() {
  edit("a task added", (work) => add(work, freeName("", work.line.tasks)));
  showField(`/line/tasks/${draft.work.line.tasks.length - 1}/name`);
}
