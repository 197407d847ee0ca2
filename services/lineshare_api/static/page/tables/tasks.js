// The table of tasks.

import { matches, reveal, searchFor } from "../board/selection.js";
import { button, h } from "../dom.js";
import { board, pin } from "../draft/arrangement.js";
import { draft, edit } from "../draft/draft.js";
import { equipmentKinds, freeName, modelTime, removeTask, renameTask, setTime, settleModels } from "../draft/line_edits.js";
import { figure } from "../figures.js";
import { say } from "../screen.js";
import { action, figures, grid, names, time } from "./grid.js";
import { showField } from "./tabs.js";

export const stationChoices = (line) => [["", "no station"], ...line.stations.map(({ id }) => [id, id])];

export function taskTable() {
  const { line } = draft.work;
  const columns = [
    { field: "id", width: 5, set: (work, _, id, task) => renameTask(work, task.id, id) },
    { field: "name", width: 24 },
    time("time", { width: 6, set: (work, index, value) => setTime(work.line.tasks[index], value) }),
    ...(line.models ?? []).map(modelColumn),
    { field: "station", width: 13, choices: stationChoices(line), set: setHome },
    names(
      "tasks",
      "predecessors",
      line.tasks.map(({ id }) => id),
      { width: 8 },
    ),
    { field: "shareable", type: "checkbox", get: (task) => task.shareable ?? true },
    {
      field: "pinned",
      type: "checkbox",
      get: ({ id }) => board().piecesOf.get(id)[0].isPinned,
      set: (work, _, isOn, { id }) => pin(work, id, isOn),
    },
    ...figures("tasks", {
      share_cost: { hint: (task) => figure(task.time) },
      move_cost: { hint: (task) => figure(task.share_cost ?? task.time) },
      away_factor: { width: 9, hint: line.away_factor ?? 1 },
      handover_time: { hint: line.handover_time ?? 0 },
    }),
    names("tasks", "needs", equipmentKinds(line)),
    names(
      "tasks",
      "allowed_stations",
      line.stations.map(({ id }) => id),
      { hint: "any" },
    ),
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
    matches() &&
      h(
        "p",
        {},
        "Only the tasks that the search found are listed. ",
        button("List all", () => searchFor(""), { class: "link" }),
      ),
    grid({ name: "tasks", noun: "task", items: line.tasks, columns, isShown: ({ id }) => matches()?.has(id) ?? true }),
    h(
      "p",
      { class: "row" },
      button("Add a task", addTask),
      h("small", {}, "Commas part the names in a list. A grey figure is what counts while its cell is blank."),
    ),
  ];
}

function modelColumn({ id }) {
  const set = ({ line }, index, value) => {
    const task = line.tasks[index];
    task.model_times = { ...task.model_times, [id]: value ?? 0 };
    settleModels(line);
  };
  return time(`model_times/${id}`, { label: `Time for ${id}`, get: (task) => modelTime(task, id), set });
}

function setHome(work, index, station, { id }) {
  work.line.tasks[index].station = station;
  work.places = work.places.filter((place) => place.id !== id);
}

function addTask() {
  edit("a task added", ({ line }) =>
    line.tasks.push({ id: freeName("", line.tasks), time: 0, station: line.tasks.at(-1).station }),
  );
  showField(`/line/tasks/${draft.work.line.tasks.length - 1}/name`);
}
