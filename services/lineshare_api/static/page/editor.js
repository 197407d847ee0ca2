// The tables in which a line is corrected. They change the line in place.

import { $, button, make, splitList } from "./dom.js";

const PAGE = 100;
const FIELDS = {
  id: ["Id", "text"], name: ["Name", "text"], time: ["Time", "number"], station: ["Station", "text"],
  predecessors: ["Predecessors", "text"], share_cost: ["Share cost", "number"], move_cost: ["Move cost", "number"],
  cv: ["cv", "number"], shareable: ["Shareable", "checkbox"], pinned: ["Pinned", "checkbox"],
};

let line;
let first = 0;
let onEdit;

export function start(editHandler) {
  onEdit = editHandler;
  $("#earlier").onclick = () => drawTasks(first - PAGE);
  $("#later").onclick = () => drawTasks(first + PAGE);
  $("#add-task").onclick = () => {
    const taken = new Set(line.tasks.map((task) => task.id));
    let number = line.tasks.length + 1;
    while (taken.has(String(number))) number += 1;
    line.tasks.push({ id: String(number), time: 0, station: line.tasks.at(-1)?.station });
    inputAt(`/line/tasks/${line.tasks.length - 1}/name`).focus();
    onEdit();
  };
}

export function show(newLine) {
  line = newLine;
  const heading = ([field, [label]]) => make("th", {}, field === "time" ? `${label} (${line.time_unit})` : label);
  $("#tasks thead").replaceChildren(make("tr", {}, ...Object.entries(FIELDS).map(heading), make("td")));
  drawTasks(0);
  drawStations();
}

const find = (pointer) => [...document.querySelectorAll("#editor input")].find(
  (input) => `${pointer}/`.startsWith(`${input.dataset.pointer}/`),
);

// Turns to the page of a task's field, and gives its input.
export function inputAt(pointer, turnPage = true) {
  const [, index] = pointer.match(/^\/line\/tasks\/(\d+)/) ?? [];
  if (index && turnPage && !find(pointer)) drawTasks(index - (index % PAGE));
  return find(pointer);
}

function cell(pointer, label, type, value, change) {
  const input = make("input", { type, ariaLabel: label, [type === "checkbox" ? "checked" : "value"]: value ?? "" });
  if (type === "number") input.step = "any";
  input.dataset.pointer = pointer;
  input.onchange = () => {
    const text = input.value.trim();
    change(type === "checkbox" ? input.checked : text === "" ? undefined : type === "number" ? Number(text) : text);
    input.ariaInvalid = null;
    onEdit();
  };
  return make("td", {}, input);
}

function drawTasks(from) {
  first = from;
  $("#tasks tbody").replaceChildren(...line.tasks.slice(first, first + PAGE).map((task, at) => taskRow(task, first + at)));
  $("#pager").hidden = line.tasks.length <= PAGE && first === 0;
  $("#pager span").textContent = `${first + 1} to ${Math.min(first + PAGE, line.tasks.length)} of ${line.tasks.length}`;
  $("#earlier").disabled = first === 0;
  $("#later").disabled = first + PAGE >= line.tasks.length;
}

function taskRow(task, index) {
  const shown = { shareable: true, ...task, predecessors: task.predecessors?.join(", "), cv: task.cv && +task.cv.toPrecision(3) };
  const cells = Object.entries(FIELDS).map(([field, [label, type]]) =>
    cell(`/line/tasks/${index}/${field}`, `${label} of task ${task.id}`, type, shown[field], (value) => {
      const old = task[field];
      task[field] = field === "predecessors" ? splitList(value ?? "") : value;
      if (field === "station") followStations(old, value);
      if (field === "time" && task.model_times && value >= 0) scaleModelTimes(task);
    }),
  );
  const remove = button("Remove", () => {
    line.tasks.splice(index, 1);
    // Its followers now wait for what it waited for.
    for (const other of line.tasks.filter((each) => each.predecessors?.includes(task.id))) {
      other.predecessors = [...new Set(other.predecessors.flatMap((id) => (id === task.id ? task.predecessors ?? [] : id)))];
    }
    followStations(task.station);
    drawTasks(first);
    $("#add-task").focus();
    onEdit();
  }, "link");
  remove.ariaLabel = `Remove task ${task.id}`;
  return make("tr", {}, ...cells, make("td", {}, remove));
}

// The time shown is the mean of the models' times, so these follow it in proportion.
function scaleModelTimes(task) {
  const total = (amount) => line.models.reduce((sum, model) => sum + model.demand * amount(model), 0);
  const mean = total(({ id }) => task.model_times[id] ?? task.time) / total(() => 1);
  for (const id in task.model_times) task.model_times[id] = mean ? (task.model_times[id] * task.time) / mean : task.time;
}

// A station that was left by its last task goes, and a new one takes its place or comes last.
function followStations(left, entered) {
  const added = entered && !line.stations.some(({ id }) => id === entered) ? [{ id: entered }] : [];
  const at = line.stations.findIndex(({ id }) => id === left);
  if (at >= 0 && !line.tasks.some((task) => task.station === left)) line.stations.splice(at, 1, ...added);
  else line.stations.push(...added);
  drawStations();
}

function drawStations() {
  const row = (station, index) => {
    const { speed = 1, buffer = 2 } = station;
    const earlier = button("Move earlier", () => {
      line.stations.splice(index - 1, 2, station, line.stations[index - 1]);
      drawStations();
      $("#stations tbody").rows[Math.max(1, index - 1)].querySelector("button").focus();
      onEdit();
    }, "link");
    return make("tr", {},
      make("th", { scope: "row" }, station.id),
      cell(`/line/stations/${index}/speed`, `Speed of ${station.id}`, "number", speed, (value) => (station.speed = value)),
      cell(`/line/stations/${index}/buffer`, `Buffer after ${station.id}`, "number", buffer, (value) => (station.buffer = value ?? null)),
      make("td", {}, index ? earlier : ""),
    );
  };
  $("#station-details").hidden = !line.stations.length;
  $("#stations tbody").replaceChildren(...line.stations.map(row));
}
