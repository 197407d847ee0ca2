// The view Log: an event log with its mapping, and the fit that it starts.

import { callJson } from "../api.js";
import { bullets, button, h, oneAtATime, options } from "../dom.js";
import { draft } from "../draft/draft.js";
import { count } from "../figures.js";
import { problemBox } from "../problem.js";
import { focusOn, go, redraw } from "../screen.js";

const ROLES = {
  none: "Not read",
  unit: "Unit or pallet",
  station: "Station",
  time: "Time",
  event: "Event",
  result: "Result",
  start: "Start",
  finish: "Finish",
  leave: "Left the station",
  duration: "Duration",
  date: "Date",
  line: "Line",
  model: "Model",
  task: "Shared task",
};
// Each with its label, and its choices where they are fixed.
const OPTIONS = {
  stamp: ["The last stamp of a visit means", "finish", "leave"],
  date_order: ["Order of a date", "day_first", "month_first", "year_first"],
  time_zone: ["Time zone, such as Europe/Berlin"],
  time_unit: ["Unit of plain numbers", "s", "ms", "min", "h"],
  clock_offsets: ["Clocks that are ahead, such as OP30=40"],
  only_line: ["Only this line"],
  start_events: ["Words for a start"],
  finish_events: ["Words for a finish"],
  leave_events: ["Words for a leave"],
  scrap_events: ["Words for scrap"],
  remove_events: ["Words for a unit taken off"],
  stations: ["Stations in order, such as A, B+C, D"],
  sheet: ["Sheet"],
  header_row: ["Row of headers"],
  separator: ["Separator", "comma", "semicolon", "tab", "pipe", "space"],
  encoding: ["Encoding"],
};
const MOST_CHOICES = 40;
const spaced = (word) => word.replace("_", " ");
const inWords = (text) =>
  text
    .replace(/option (\w+)_column/g, (_, role) => `column “${ROLES[role]}”`)
    .replace(/(?<=option )\w+|\b[a-z]+_events\b/g, (name) => (OPTIONS[name] ? `“${OPTIONS[name][0]}”` : name));

// {file, fields, columns, answer, error, isBusy}
let log = null;
let usesBoard = true;

export const isLog = (name) => /\.(gz|xes|jsonl|ndjson)$/i.test(name);

export function openLog(file) {
  go("log");
  return read({ file, fields: {}, columns: [] });
}

function form({ file, fields: { stations, ...fields }, columns }) {
  const body = new FormData();
  body.append("log", file);
  body.append("mapping", JSON.stringify({ columns }));
  if (stations) body.append("stations", JSON.stringify(stations.split(",").map((name) => name.trim())));
  for (const [name, value] of Object.entries(fields)) if (value) body.append(name, value);
  return body;
}

async function attempt(own, step) {
  log = Object.assign(own, { isBusy: true });
  redraw();
  own.error = await step().then(
    () => null,
    (error) => error,
  );
  own.isBusy = false;
  if (own.error && own === log) focusOn("#log-problem");
  redraw();
}

const read = (own) =>
  attempt(own, async () => (own.answer = await callJson("v1/logs/preview", { method: "POST", body: form(own) })));

const fit = oneAtATime(() =>
  attempt(log, async () => {
    const body = form(log);
    body.append("label", `Fit to ${log.file.name}`.slice(0, 200));
    if (draft && usesBoard) body.append("line", JSON.stringify(draft.work.line));
    go((await callJson("v1/jobs/fit", { method: "POST", body })).id);
  }),
);

const set = (name, value) => read({ ...log, fields: { ...log.fields, [name]: value.trim() } });

function setRole(mapping, column, role) {
  const columns = mapping.columns.map((each) => ({
    ...each,
    role: each.column === column ? role : each.role === role ? "none" : each.role,
  }));
  const fields = Object.fromEntries(Object.entries(log.fields).filter(([name]) => !name.endsWith("_column")));
  read({ ...log, fields, columns });
}

export function view() {
  const onchange = ({ target }) => {
    if (target.files.length) openLog(target.files[0]);
    target.value = "";
  };
  const { mapping, grid } = (log?.error?.grid ? log.error : log?.answer) ?? {};
  return [
    h(
      "section",
      { key: "log", "aria-busy": Boolean(log?.isBusy) },
      h("h2", { id: "title", tabindex: -1 }, "Fit the line to an event log"),
      h("p", {}, "The scans of your MES show each station's real times, stops and buffers. The log itself is not kept."),
      h("label", {}, "CSV, XLSX, JSON lines or XES, gzipped or not ", h("input", { id: "log", type: "file", onchange })),
      log && h("p", { role: "status" }, status(log)),
      log?.error && problem(log.error),
      !log?.error && bullets(log?.answer?.warnings.map(inWords) ?? [], { class: "warnings" }),
      grid && table(mapping, grid),
      log &&
        h(
          "details",
          {},
          h("summary", {}, "More about the log"),
          h("div", { class: "fields" }, Object.entries(OPTIONS).map(field)),
        ),
      log?.answer && actions(),
    ),
  ];
}

function status({ file, isBusy, answer, error }) {
  if (isBusy) return `Reading ${file.name}…`;
  return error ? file.name : `${file.name} has ${count(answer.events, "event")} at ${count(answer.stations.length, "station")}.`;
}

function problem({ errors, message, choices = [] }) {
  const option = errors?.[0].pointer.slice(1);
  const offers = choices
    .slice(0, MOST_CHOICES)
    .map((choice) => button(OPTIONS[option]?.[1] ? spaced(choice) : choice, () => set(option, choice)));
  const details = (errors?.map(({ detail }) => detail) ?? [message]).map(inWords);
  return problemBox(
    "log-problem",
    choices.length ? "A choice is needed." : "This cannot be fitted yet.",
    details,
    h("div", { class: "row" }, offers),
  );
}

function table(mapping, { rows }) {
  const heading = ({ column, header, role }) =>
    h(
      "th",
      { scope: "col" },
      header ?? column,
      h(
        "select",
        {
          id: `role-${column}`,
          "aria-label": `The role of column ${header ?? column}`,
          value: role,
          class: role === "none" && "unread",
          onchange: ({ target }) => setRole(mapping, column, target.value),
        },
        options(Object.entries(ROLES)),
      ),
    );
  const row = ({ cells }) =>
    h(
      "tr",
      {},
      cells.map((cell) => h("td", {}, cell)),
    );
  const parts = [h("thead", {}, h("tr", {}, mapping.columns.map(heading))), h("tbody", {}, rows.map(row))];
  return h("div", { id: "sheet" }, h("div", { class: "scroll" }, h("table", {}, parts)));
}

function field([name, [label, ...choices]]) {
  const properties = { name, value: log.fields[name] ?? "", onchange: ({ target }) => set(name, target.value) };
  const offered = options([["", "automatic"], ...choices.map((choice) => [choice, spaced(choice)])]);
  return h("label", {}, label, choices.length ? h("select", properties, offered) : h("input", properties));
}

function actions() {
  const onchange = ({ target }) => (usesBoard = target.checked);
  return h(
    "p",
    { class: "row" },
    button("Fit", fit, { id: "fit", class: "primary", disabled: log.isBusy || Boolean(log.error?.grid) }),
    draft
      ? h(
          "label",
          { class: "check" },
          h("input", { type: "checkbox", checked: usesBoard, onchange }),
          ` Keep the tasks of “${draft.work.line.name ?? "the line on the board"}”`,
        )
      : h("small", {}, "Open your time study first to keep its tasks. Without one, each station gets a single task."),
  );
}
