// A table's sheet with its mapping. Each control hands `change` the edits that the user has now made.

import { button, h, options } from "../dom.js";
import { FIGURES } from "../fields.js";
import { count } from "../figures.js";
import { inWords } from "../words.js";

const ROLES = {
  none: "Not read",
  guess: "Automatic",
  id: "Id",
  name: "Name",
  time: "Time",
  station: "Station",
  predecessors: "Predecessors",
  successors: "Successors",
  needs: "Machine",
  operators: "Operators",
  sequence: "Order of the rows",
  product: "Product",
  start: "Start",
  finish: "Finish",
  model: "A model's time",
  observation: "One of several timings",
  station_time: "A station's time",
  worker: "A worker's time or skill",
  unit: "Time unit",
  frequency: "Multiplies the time",
  quantity: "Divides the time",
  rating: "Rating",
  allowance: "Allowance",
  deviation: "Standard deviation",
  ...Object.fromEntries(FIGURES.tasks.map(({ name, label }) => [name, label])),
  shareable: "Shareable",
  pinned: "Pinned",
  category: "Value added or waste",
  allowed_stations: "Allowed stations",
  deleted: "Deleted",
};
const SERIES = ["model", "observation", "station_time", "worker"];
const TIMES = ["time", "start", "finish", ...SERIES];
const OF_SEVERAL = ["none", "guess", "predecessors", "needs", "allowance", ...SERIES];
const UNITS = { "": "Unit?", s: "seconds", min: "minutes", h: "hours", d: "days", tmu: "TMU", cmin: "1/100 min", ms: "ms" };
const REPEATS = {
  "": "Automatic",
  tasks: "Each is a task",
  mean: "Take their mean",
  longest: "Take the longest",
  sum: "Add them up",
};
const SHEET_ROLES = {
  "": "Automatic",
  none: "Not read",
  model: "Another model",
  precedence: "Precedence",
  stations: "Stations",
  equipment: "Machines",
  workers: "Workers, a row for each",
  skills: "Skills, a column for each worker",
  "training costs": "Training costs",
  groups: "Groups of tasks",
  models: "Demand by model",
  settings: "Takt and settings",
};

const letterOf = (index) => (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));

export function sheetView({ mapping, grid }, edits, change, isBusy) {
  const width = Math.max(...grid.rows.map(({ cells }) => cells.length));
  const letters = Array.from({ length: width }, (_, index) => letterOf(index));
  // Roles belong to the columns under one row of headers.
  const reframe = (fields) => change({ ...edits, columns: [], other_columns: "guess", ...fields });
  const repeat = ({ target: { value } }) => change({ ...edits, options: value ? { repeated_rows: value } : {} });
  const hidden = grid.row_count - grid.rows.length;
  return h(
    "div",
    { id: "sheet", "aria-busy": isBusy },
    h(
      "div",
      { class: "row" },
      sheetControls(mapping, grid, edits, change),
      h(
        "label",
        {},
        "Rows of one name",
        h(
          "select",
          { id: "repeated_rows", value: mapping.options.repeated_rows ?? "", onchange: repeat },
          options(Object.entries(REPEATS)),
        ),
      ),
      button(mapping.transpose ? "Tasks run down" : "Tasks run across", () =>
        change({ sheet: mapping.sheet, transpose: !mapping.transpose }),
      ),
      mapping.header_row !== 0 && button("There are no headers", () => reframe({ header_row: 0 })),
      Object.keys(edits).length > 0 && button("Forget my choices", () => change({})),
    ),
    h(
      "div",
      { class: "scroll" },
      h(
        "table",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            h("th", { scope: "col" }, "Row"),
            letters.map((letter) => h("th", { scope: "col" }, letter, columnControls(letter, mapping, edits, change))),
          ),
        ),
        h(
          "tbody",
          {},
          grid.rows.map((row) => rowView(row, letters, mapping, edits, change, reframe)),
        ),
      ),
    ),
    hidden > 0 && h("p", {}, h("small", {}, `${count(hidden, "more row")} not shown.`)),
  );
}

function sheetControls(mapping, { sheets }, edits, change) {
  const role = (name) => {
    const onchange = ({ target: { value } }) => {
      const roles = Object.entries({ ...edits.sheets, [name]: value }).filter(([, each]) => each);
      change({ ...edits, sheet: mapping.sheet, sheets: Object.fromEntries(roles) });
    };
    const value = new Map(Object.entries(mapping.sheets ?? {})).get(name) ?? "";
    return h("label", {}, `Sheet “${name}”`, h("select", { value, onchange }, options(Object.entries(SHEET_ROLES))));
  };
  const choose = { value: mapping.sheet, onchange: ({ target }) => change({ sheet: target.value }) };
  return (
    sheets.length > 1 && [
      h("label", {}, "Sheet of the tasks", h("select", choose, options(sheets.map((name) => [name, name])))),
      sheets.filter((name) => name !== mapping.sheet).map(role),
    ]
  );
}

function columnControls(letter, mapping, edits, change) {
  const own = mapping.columns?.find(({ column }) => column === letter);
  if (!own) return null;
  const state = (fields) => {
    const stated = { ...own, ...fields };
    if (!stated.unit || !TIMES.includes(stated.role)) delete stated.unit;
    // The other columns of a series that was guessed stay in it.
    const peers = mapping.columns.filter(({ role }) => role === stated.role && SERIES.includes(role));
    const byLetter = new Map([...peers, ...(edits.columns ?? [])].map((each) => [each.column, each]));
    for (const [column, each] of byLetter)
      if (each.role === stated.role && !OF_SEVERAL.includes(each.role) && fields.role)
        byLetter.set(column, { ...each, role: "none" });
    change({ ...edits, header_row: mapping.header_row, columns: [...byLetter.set(letter, stated).values()] });
  };
  const select = (what, value, choices) =>
    h(
      "select",
      {
        id: `${what}-${letter}`,
        "aria-label": `The ${what} of column ${letter}`,
        value,
        class: value === "none" && "unread",
        onchange: ({ target }) => state({ [what]: target.value }),
      },
      options(Object.entries(choices)),
    );
  return [
    select("role", own.role, { ...ROLES, [own.role]: ROLES[own.role] ?? own.role.replaceAll("_", " ") }),
    TIMES.includes(own.role) && select("unit", own.unit ?? "", UNITS),
  ];
}

function rowView({ row, cells, text, left_out, faults = {} }, letters, mapping, edits, change, reframe) {
  const isHeader = row === mapping.header_row;
  const isBelow = row > (mapping.header_row ?? Infinity);
  const others = (edits.rows ?? []).filter((each) => each.text !== text || each.row !== row);
  const wasStated = others.length < (edits.rows ?? []).length;
  const toggle = () =>
    change({ ...edits, rows: wasStated ? others : [...others, { row, text, role: left_out ? "task" : "none" }] });
  const action = (label, name, onclick) => button(label, onclick, { class: "link", "aria-label": name });
  const fault = (letter) => faults[letter] && h("small", {}, inWords(faults[letter]));
  return h(
    "tr",
    { class: isHeader ? "headers" : left_out && "out" },
    h(
      "th",
      { scope: "row", class: faults[""] && "faulty" },
      row,
      isBelow && (left_out ? action("Keep", `Keep row ${row}`, toggle) : action("Strike", `Strike row ${row}`, toggle)),
      !isHeader && action("Headers", `Row ${row} holds the headers`, () => reframe({ header_row: row })),
      fault(""),
    ),
    letters.map((letter, at) =>
      h("td", { class: faults[letter] && "faulty", title: left_out && inWords(left_out) }, cells[at] ?? "", fault(letter)),
    ),
  );
}
