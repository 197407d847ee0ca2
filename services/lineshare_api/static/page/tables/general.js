// What holds for the whole line: its name and unit, the price of sharing, and the groups of tasks.

import { button, h, options } from "../dom.js";
import { draft, edit } from "../draft/draft.js";
import { unitOf } from "../draft/takt.js";
import { FIGURES } from "../fields.js";
import { joinList, splitList } from "../lists.js";
import { LABELS } from "../words.js";
import { action, grid } from "./grid.js";

const GROUPS = { together: "Each group is at one station, and is not shared.", apart: "No station does two tasks of a group." };

export function generalFields() {
  const { line } = draft.work;
  const control = (field, read) => ({
    "data-pointer": `/line/${field}`,
    value: line[field],
    onchange: ({ target }) =>
      edit(
        LABELS[field].toLowerCase(),
        (work) => (work.line[field] = target.value.trim() ? read(target.value.trim()) : undefined),
      ),
  });
  const number = ({ name, label, unit, hint }) =>
    h(
      "label",
      {},
      unit ? `${label} (${unit === "time" ? unitOf(line) : unit})` : label,
      h("input", { ...control(name, Number), type: "number", step: "any", placeholder: hint }),
    );
  const units = options([
    ["s", "seconds"],
    ["min", "minutes"],
    ["h", "hours"],
  ]);
  return [
    h(
      "div",
      { class: "fields" },
      h("label", { class: "wide" }, "Name of the line", h("input", control("name", String))),
      h("label", {}, LABELS.time_unit, h("select", { ...control("time_unit", String), value: unitOf(line) }, units)),
      FIGURES.line.map(number),
    ),
    h(
      "p",
      { class: "hint" },
      "Changing the unit does not convert the figures. A neighbour who helps with a shared task takes the task's time multiplied by the factor, plus the handover.",
    ),
  ];
}

export const groupTables = () => [h("div", { class: "beside" }, Object.keys(GROUPS).map(groupTable))];

function groupTable(kind) {
  const { line } = draft.work;
  const read = (text) =>
    splitList(
      text,
      line.tasks.map(({ id }) => id),
    );
  const remove = (work, index) => work.line[kind].splice(index, 1);
  const columns = [
    {
      field: "0",
      label: "Tasks",
      width: 16,
      get: ({ tasks }) => joinList(tasks),
      set: (work, index, text) => (text ? (work.line[kind][index] = read(text)) : remove(work, index)),
    },
    action("Remove", `${kind} group`, (_, index) => edit("a group removed", (work) => remove(work, index))),
  ];
  const add = (event) => {
    event.preventDefault();
    edit("a group added", (work) => (work.line[kind] ??= []).push(read(event.target.elements.tasks.value)));
    event.target.reset();
  };
  return h(
    "div",
    {},
    h("h3", {}, LABELS[kind]),
    h("p", { class: "hint" }, GROUPS[kind]),
    grid({
      name: kind,
      noun: `${kind} group`,
      items: (line[kind] ?? []).map((tasks, index) => ({ id: index + 1, tasks })),
      columns,
    }),
    h(
      "form",
      { class: "row", onsubmit: add },
      h("input", {
        name: "tasks",
        required: true,
        "aria-label": `Tasks to keep ${kind}`,
        placeholder: "Ids, with commas between",
      }),
      button(`Keep them ${kind}`, null, { type: "submit" }),
    ),
  );
}
