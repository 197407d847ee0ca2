// A table whose cells edit the line. Long ones come in pages.
//
// A column is {field, label, unit, type, timeUnit, hint, width, choices, get(item), set(work, index, value, item, question, tell)},
// or else {show(item, index)}. Without `get` and `set` it reads and writes `field` of the item.

import { button, h, options } from "../dom.js";
import { apply, draft } from "../draft/draft.js";
import { unitOf } from "../draft/takt.js";
import { FIGURES } from "../fields.js";
import { count, figure } from "../figures.js";
import { joinList, splitList } from "../lists.js";
import { Refused } from "../refused.js";
import { redraw, say } from "../screen.js";
import { explainRefusal, marks, reasonFor, reasonNote, typedField } from "../typing.js";
import { LABELS } from "../words.js";
import { cellValue, copiedText, readCell, shownText } from "./cells.js";
import { block, cellId, endSpelling, isSpelled, register, tableEvents } from "./sheet_keys.js";

const MOST_ROWS = 50;
const MOST_CHOICES = 10_000;
const ROUNDING = 0.005;
const firstRows = new Map();

export function turnToRow(name, index) {
  firstRows.set(name, index);
  redraw();
}

export const number = (field, more) => ({ field, type: "number", ...more });

export const time = (field, more) => number(field, { unit: unitOf(draft.work.line), timeUnit: unitOf(draft.work.line), ...more });

// A column for each number in the list's schema. `more` adds to some of them, by field.
export const figures = (list, more) =>
  FIGURES[list].map(({ name, label, unit, hint }) =>
    (unit === "time" ? time : number)(name, { label, hint, ...(unit !== "time" && { unit }), ...more[name] }),
  );

// `known` gives, for a line, the names whose spelling is taken.
export const names = (field, known, more) => ({
  field,
  width: 13,
  get: (item) => joinList(item[field]),
  ...more,
  set: (work, _, text, item) => (item[field] = text && [...new Set(splitList(text, known(work.line)))]),
});

export const action = (label, noun, act, isOff = (_index) => false) => ({
  show: (item, index) =>
    button(label, () => act(item, index), {
      class: "link",
      "aria-label": `${label}: ${noun} ${item.id}`,
      disabled: isOff(index),
    }),
});

const setAside = new Map();

// For a box that takes a figure away: gives the figure that is now due, and `old` comes back with the next tick.
export function figureAfterTick(name, isOn, old, tell) {
  const key = `${draft.id} ${name}`;
  if (isOn) return setAside.get(key);
  setAside.set(key, old);
  if (old) tell(`The ${name}, ${figure(old)}, is gone until the box is ticked again.`);
  return null;
}

export const step = (text) => text.replaceAll("~", "~0").replaceAll("/", "~1");

// `itemsOf` gives the rows of a work, which must keep their order under every edit of a cell. `shown` has the indexes of
// those to list. `add(work, id)` adds one, for a block of new rows that is pasted with their ids. `effects` says what
// else an edit did.
export function grid(given) {
  const { name } = given;
  const table = {
    itemsOf: ({ line }) => line[name] ?? [],
    pointerOf: (_, index, { field }) => `/line/${name}/${index}/${field}`,
    ...given,
    inputs: given.columns.filter((column) => !column.show),
  };
  const items = table.itemsOf(draft.work);
  table.shown ??= [...items.keys()];
  const { columns, inputs, shown } = table;
  const size = Math.max(
    5,
    Math.min(MOST_ROWS, Math.floor(MOST_CHOICES / Math.max(1, ...columns.map(({ choices }) => choices?.length ?? 0)))),
  );
  const wanted = Math.min(firstRows.get(name) ?? 0, Math.max(0, shown.length - 1));
  const first = wanted - (wanted % size);
  register({
    name,
    columns: inputs,
    rowCount: shown.length,
    textAt: ({ row, column }) => copiedText(inputs[column], table.itemsOf(draft.work)[shown[row]]),
    fill: (cells, mark, at) =>
      explainRefusal(cellId(name, at), shownText(inputs[at.column], items[shown[at.row]]), () => fill(table, cells, mark)),
    turnTo: (row) => turnToRow(name, row),
  });
  const selected = block();
  const isBlock = selected?.sheet.name === name && (selected.top < selected.bottom || selected.left < selected.right);
  const isSelected = ({ row, column }) =>
    isBlock && row >= selected.top && row <= selected.bottom && column >= selected.left && column <= selected.right;
  const rowView = (index, at) =>
    h(
      "tr",
      {},
      columns.map((each) => {
        const cell = { row: first + at, column: inputs.indexOf(each) };
        return h(
          "td",
          { class: isSelected(cell) && "selected" },
          each.show ? each.show(items[index], index) : control(table, cell, items[index]),
        );
      }),
    );
  const turn = (label, to) =>
    button(label, () => turnToRow(name, to), { disabled: to < 0 || to >= shown.length, "data-repeats": true });
  return h(
    "div",
    { key: name },
    shown.length > 0 &&
      h(
        "div",
        { class: "scroll" },
        h(
          "table",
          { id: name, class: "grid", ...tableEvents },
          h("thead", {}, h("tr", {}, columns.map(heading))),
          h("tbody", {}, shown.slice(first, first + size).map(rowView)),
        ),
      ),
    shown.length > size &&
      h(
        "p",
        { class: "row" },
        turn("Previous", first - size),
        `${first + 1} to ${Math.min(first + size, shown.length)} of ${shown.length}`,
        turn("Next", first + size),
      ),
  );
}

const labelOf = (column) => column.label ?? LABELS[column.field];

const titleOf = ({ noun }, column, item) => `${labelOf(column)} of ${noun} ${item.id}`;

function heading(column) {
  const style = `min-width: ${column.width ?? (column.type === "checkbox" ? 5.5 : 7.5)}em`;
  if (!labelOf(column)) return h("th", {}, h("span", { class: "unseen" }, "Action"));
  return h("th", { style }, labelOf(column), column.unit && ` (${column.unit})`);
}

// Writes texts into cells as one step, or refuses them all. The cells come column by column.
function fill(table, cells, mark) {
  const { inputs, shown, itemsOf, add } = table;
  const [last, rowCount] = [cells.at(-1), itemsOf(draft.work).length];
  if (last.column >= inputs.length) throw new Refused("The block reaches past the last column.");
  if (last.row >= shown.length && !(add && cells[0].column === 0 && shown.length === rowCount))
    throw new Refused(
      `The block has ${count(last.row + 1 - shown.length, "row")} more than the table${add ? "; to add rows, paste them with their ids" : ""}.`,
    );
  const title = titleOf(table, inputs[cells[0].column], itemsOf(draft.work)[shown[cells[0].row]]);
  const what = cells.length > 1 ? `${cells.length} cells of the table` : title[0].toLowerCase() + title.slice(1);
  const added = last.row < shown.length ? "" : `, and ${count(last.row + 1 - shown.length, "row")} added`;
  const notes = new Set(cells.length > 1 ? [`${count(cells.length, "cell")} filled${added}.`] : []);
  const before = draft.work;
  const isEdited = apply(what, (work, question) => {
    const olds = itemsOf(before);
    const written = cells.flatMap(({ row, column: at, text }) => {
      const [column, index] = [inputs[at], shown[row] ?? row];
      if (olds[index] && text === copiedText(column, olds[index])) return [];
      const item = itemsOf(work)[index];
      try {
        if (!item) {
          add(work, text);
          return [];
        }
        const value = readCell(column, text, mark);
        if (column.set) column.set(work, index, value, item, question, (note) => notes.add(note));
        else item[column.field] = value;
        if (column.timeUnit && /[:a-df-z]/i.test(text) && value && notes.size < 3)
          notes.add(`${text} was read as ${figure(value)} ${column.timeUnit}.`);
        return { column, index, value };
      } catch (error) {
        if (error instanceof Refused && cells.length > 1 && item)
          throw new Refused(`${titleOf(table, column, item)}: ${error.message}`);
        throw error;
      }
    });
    refuseOverwritten(table, written, itemsOf(work));
  });
  if (isEdited)
    say(
      [
        ...notes,
        ...(table.effects?.(
          before,
          draft.work,
          cells.map(({ column }) => inputs[column]),
        ) ?? []),
      ].join(" "),
    );
}

// One cell may follow from others of the block, as a task's time does from its models' times.
function refuseOverwritten(table, written, items) {
  for (const { column, index, value } of written) {
    const now = cellValue(column, items[index]);
    if (typeof value === "number" && Math.abs(now - value) > ROUNDING * Math.abs(value))
      throw new Refused(
        `${titleOf(table, column, items[index])} is given as ${value}, but the other cells make it ${figure(now)}.`,
      );
  }
}

function control(table, cell, item) {
  const column = table.inputs[cell.column];
  const { type = "text", choices, hint } = column;
  const [id, value] = [cellId(table.name, cell), shownText(column, item)];
  const pointer = table.pointerOf(item, table.shown[cell.row], column);
  const label = { "aria-label": titleOf(table, column, item) };
  const commit = (text) => fill(table, [{ ...cell, text }]);
  if ((type === "checkbox" || choices) && !isSpelled(id)) {
    const reason = reasonFor(id, value, pointer);
    const onchange = ({ target }) => explainRefusal(id, value, () => commit(choices ? target.value : `${target.checked}`));
    const common = { ...label, ...marks(id, pointer, reason), onchange };
    const box = { ...common, type, checked: Boolean(cellValue(column, item)) };
    return [choices ? h("select", { ...common, value }, options(choices)) : h("input", box), reasonNote(id, reason)];
  }
  return typedField({
    id,
    value: type === "checkbox" ? copiedText(column, item) : value,
    pointer,
    commit,
    ...label,
    placeholder: typeof hint === "function" ? hint(item) : hint,
    inputmode: type === "number" && "decimal",
    title: type === "text" && value,
    onblur: endSpelling,
  });
}
