// What holds for the whole line: its name and unit, the price of sharing, and the groups of tasks.

import { button, h, options } from "../dom.js";
import { apply, draft, edit } from "../draft/draft.js";
import { unitOf } from "../draft/takt.js";
import { FIGURES } from "../fields.js";
import { trimmed } from "../figures.js";
import { joinList, splitList } from "../lists.js";
import { readNumber } from "../numbers.js";
import { Refused } from "../refused.js";
import { labelled, typedField } from "../typing.js";
import { LABELS } from "../words.js";
import { action, grid } from "./grid.js";

const GROUPS = { together: "Each group is at one station, and is not shared.", apart: "No station does two tasks of a group." };

export function generalFields() {
  const { line } = draft.work;
  const set = (field, value) => apply(LABELS[field].toLowerCase(), (work) => (work.line[field] = value));
  const typed = (field, read, more) =>
    typedField({
      id: `line-${field}`,
      pointer: `/line/${field}`,
      value: trimmed(line[field]),
      commit: (text) => set(field, read(text)),
      ...more,
    });
  const number = ({ name, label, unit, hint }) => {
    const timeUnit = unit === "time" ? unitOf(line) : undefined;
    const input = typed(name, (text) => readNumber(text, { unit: timeUnit }), { inputmode: "decimal", placeholder: hint });
    return labelled(unit ? `${label} (${timeUnit ?? unit})` : label, input);
  };
  const units = options([
    ["s", "seconds"],
    ["min", "minutes"],
    ["h", "hours"],
  ]);
  return [
    h(
      "div",
      { class: "fields" },
      labelled(
        "Name of the line",
        typed("name", (text) => text || undefined),
        "wide",
      ),
      h(
        "label",
        {},
        LABELS.time_unit,
        h(
          "select",
          { "data-pointer": "/line/time_unit", value: unitOf(line), onchange: ({ target }) => set("time_unit", target.value) },
          units,
        ),
      ),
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
      label: "Tasks",
      width: 16,
      get: ({ tasks }) => joinList(tasks),
      set: (work, index, text) => {
        if (!text) throw new Refused("A group needs tasks. “Remove” takes it away.");
        work.line[kind][index] = read(text);
      },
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
      itemsOf: (work) => (work.line[kind] ?? []).map((tasks, index) => ({ id: index + 1, tasks })),
      pointerOf: (_, index) => `/line/${kind}/${index}`,
      columns,
    }),
    h(
      "form",
      { class: "row", onsubmit: add },
      h("input", {
        name: "tasks",
        required: true,
        "data-scratch": true,
        "aria-label": `Tasks to keep ${kind}`,
        placeholder: "Ids, with commas between",
      }),
      button(`Keep them ${kind}`, null, { type: "submit" }),
    ),
  );
}
