// A table whose cells edit the line. Long ones come in pages.
//
// A column is {field, label, unit, type, hint, width, choices, get(item), set(work, index, value, item), show(item, index)}.
// Without `get` and `set` it reads and writes `field` of the item in the line's list of the table's name.

import { button, h, options } from "../dom.js";
import { checked } from "../draft/checking.js";
import { draft, edit } from "../draft/draft.js";
import { unitOf } from "../draft/takt.js";
import { FIGURES } from "../fields.js";
import { trimmed } from "../figures.js";
import { joinList, splitList } from "../lists.js";
import { redraw } from "../screen.js";
import { LABELS } from "../words.js";

const MOST_ROWS = 50;
const MOST_CHOICES = 10_000;
const firstRows = new Map();

export function turnToRow(name, index) {
  firstRows.set(name, index);
  redraw();
}

export const number = (field, more) => ({ field, type: "number", ...more });

export const time = (field, more) => number(field, { unit: unitOf(draft.work.line), ...more });

// A column for each number in the list's schema. `more` adds to some of them, by field.
export const figures = (list, more) =>
  FIGURES[list].map(({ name, label, unit, hint }) =>
    (unit === "time" ? time : number)(name, { label, hint, ...(unit !== "time" && { unit }), ...more[name] }),
  );

export const names = (list, field, known, more) => ({
  field,
  width: 13,
  get: (item) => joinList(item[field]),
  ...more,
  set: (work, index, text) => (work.line[list][index][field] = text && [...new Set(splitList(text, known))]),
});

export const action = (label, noun, act, isOff = () => false) => ({
  show: (item, index) =>
    button(label, () => act(item, index), {
      class: "link",
      "aria-label": `${label}: ${noun} ${item.id}`,
      disabled: isOff(index),
    }),
});

export function grid({ name, noun, items, columns, isShown = () => true }) {
  const rows = [...items.entries()].filter(([, item]) => isShown(item));
  const size = Math.max(
    5,
    Math.min(MOST_ROWS, Math.floor(MOST_CHOICES / Math.max(1, ...columns.map((column) => column.choices?.length ?? 0)))),
  );
  const wanted = Math.min(firstRows.get(name) ?? 0, Math.max(0, rows.length - 1));
  const first = wanted - (wanted % size);
  const faulty = new Set(
    checked().error?.errors?.flatMap(({ pointer }) => [5, 6].map((steps) => pointer.split("/", steps).join("/"))),
  );
  const row = ([index, item]) =>
    h(
      "tr",
      {},
      columns.map((column) =>
        h("td", {}, column.show ? column.show(item, index) : control({ name, noun, item, index, faulty }, column)),
      ),
    );
  const turn = (label, to) => button(label, () => turnToRow(name, to), { disabled: to < 0 || to >= rows.length });
  return h(
    "div",
    { key: name },
    rows.length > 0 &&
      h(
        "div",
        { class: "scroll" },
        h(
          "table",
          { id: name, class: "grid" },
          h("thead", {}, h("tr", {}, columns.map(heading))),
          h("tbody", {}, rows.slice(first, first + size).map(row)),
        ),
      ),
    rows.length > size &&
      h(
        "p",
        { class: "row" },
        turn("Previous", first - size),
        `${first + 1} to ${Math.min(first + size, rows.length)} of ${rows.length}`,
        turn("Next", first + size),
      ),
  );
}

const labelOf = (column) => column.label ?? LABELS[column.field];

function heading(column) {
  const style = `min-width: ${column.width ?? (column.type === "checkbox" ? 5.5 : 7.5)}em`;
  if (!labelOf(column)) return h("th", {}, h("span", { class: "unseen" }, "Action"));
  return h("th", { style }, labelOf(column), column.unit && ` (${column.unit})`);
}

function control({ name, noun, item, index, faulty }, column) {
  const { field, type = "text", choices, hint } = column;
  const value = trimmed(column.get ? column.get(item) : item[field]) ?? "";
  const set = column.set ?? ((work, _, typed) => (work.line[name][index][field] = typed));
  const label = `${labelOf(column)} of ${noun} ${item.id}`;
  const pointer = `/line/${name}/${index}/${field}`;
  const onchange = ({ target }) => {
    const text = choices ? target.value : target.value.trim();
    const typed = type === "checkbox" ? target.checked : text === "" ? undefined : type === "number" ? Number(text) : text;
    // What is refused gives way to the old value.
    const isEdited =
      !target.validity.badInput && edit(label[0].toLowerCase() + label.slice(1), (work) => set(work, index, typed, item));
    if (!isEdited && type !== "checkbox") target.value = value;
  };
  const common = { "aria-label": label, "data-pointer": pointer, "aria-invalid": faulty.has(pointer) || null, onchange };
  if (choices) return h("select", { ...common, value }, options(choices));
  if (type === "checkbox") return h("input", { ...common, type, checked: Boolean(value) });
  const placeholder = typeof hint === "function" ? hint(item) : hint;
  return h("input", { ...common, type, value, placeholder, step: type === "number" && "any", title: type === "text" && value });
}
