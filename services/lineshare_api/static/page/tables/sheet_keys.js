// A grid works as a spreadsheet does: the block that is selected, the keys, the mouse and the clipboard.
//
// A sheet is a grid as it was last drawn: {name, columns, rowCount, textAt, fill, turnTo}, with only the columns that
// take input. A cell is {row, column}. The focus stays on the corner of the block at which it was begun.

import { $ } from "../dom.js";
import { decimalMarkOf } from "../numbers.js";
import { redraw } from "../screen.js";
import { commitTyping, dropTyping, isTyping } from "../typing.js";
import { blockAsText, blockIn } from "./cells.js";

const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
  Home: [0, -Infinity],
  End: [0, Infinity],
};
const sheets = new Map();
// The far corner, with the id of the cell that has the focus.
let reach = null;
// The input whose caret the arrows move, after F2 or a second click.
let caretIn = null;
// The list or box that is being typed into, and so shows as a text field.
let spelling = null;
let lastCopied = null;

export const register = (sheet) => sheets.set(sheet.name, sheet);
export const cellId = (name, { row, column }) => `cell_${name}_${row}_${column}`;
export const isSpelled = (id) => spelling === id;

export function endSpelling() {
  if (spelling) redraw();
  spelling = null;
}

function cellOf(control) {
  const [kind, name, row, column] = control?.id?.split("_") ?? [];
  return kind === "cell" && !control.matches(".reason")
    ? { sheet: sheets.get(name), row: Number(row), column: Number(column) }
    : null;
}

// Gives {sheet, top, left, bottom, right}, or null while no cell has the focus.
export function block() {
  const near = cellOf(document.activeElement);
  if (!near) return null;
  const far = reach?.from === document.activeElement.id ? reach : near;
  const rows = [near.row, Math.min(far.row, near.sheet.rowCount - 1)];
  const columns = [near.column, far.column];
  return {
    sheet: near.sheet,
    top: Math.min(...rows),
    bottom: Math.max(...rows),
    left: Math.min(...columns),
    right: Math.max(...columns),
  };
}

function reachTo(far) {
  reach = { row: far.row, column: far.column, from: document.activeElement.id };
  redraw();
}

function focusCell(sheet, cell) {
  [reach, caretIn] = [null, null];
  sheet.turnTo(cell.row);
  redraw(() => {
    const control = document.getElementById(cellId(sheet.name, cell));
    control?.focus();
    if (control instanceof HTMLInputElement) control.select();
  });
}

function stepFrom({ row, column }, [down, right], { rowCount, columns }, isFar) {
  const within = (at, step, count) => Math.max(0, Math.min(count - 1, at + (isFar && step ? step * Infinity : step)));
  return { row: within(row, down, rowCount), column: within(column, right, columns.length) };
}

function onkeydown(event) {
  const { key, target, shiftKey, altKey } = event;
  const cell = cellOf(target);
  if (!cell || altKey || event.isComposing) return;
  const { sheet } = cell;
  const isCommand = event.ctrlKey || event.metaKey;
  const isWithinText = caretIn === target || (isTyping(target) && (shiftKey || !key.startsWith("Arrow")));
  const step = key === "Enter" ? [shiftKey ? -1 : 1, 0] : STEPS[key];
  if (step && !(step[1] && isWithinText)) {
    commitTyping();
    endSpelling();
    if (shiftKey && key !== "Enter") stretch(cell, stepFrom(reach?.from === target.id ? reach : cell, step, sheet, isCommand));
    else focusCell(sheet, stepFrom(cell, step, sheet, isCommand && key !== "Enter"));
  } else if (key === "Escape") {
    endSpelling();
    focusCell(sheet, cell);
  } else if (key === "F2" && target.type === "text") {
    caretIn = target;
    target.setSelectionRange(target.value.length, target.value.length);
  } else if (isCommand && key.toLowerCase() === "d") fillDown();
  else if (key === "Delete" && caretIn !== target && !isTyping(target)) put([[""]]);
  else if (target.type !== "text" && /^\S$/u.test(key) && !isCommand) spell(target.id, key);
  else return;
  event.preventDefault();
}

function stretch({ sheet }, far) {
  reachTo(far);
  redraw(() => document.getElementById(cellId(sheet.name, far))?.scrollIntoView({ block: "nearest", inline: "nearest" }));
}

// A browser's list takes the first entry that fits after every key, and keeps it if the rest does not fit.
function spell(id, letter) {
  spelling = id;
  redraw(() => {
    const input = $(`#${id}`);
    input.value = letter;
    input.dispatchEvent(new Event("input"));
  });
}

function fillDown() {
  commitTyping();
  const { sheet, top, bottom, left, right } = block();
  // A single row takes the one above it.
  const from = top === bottom ? top - 1 : top;
  if (from >= 0) put(texts({ sheet, top: from, bottom: from, left, right }), ".");
}

const span = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

const texts = ({ sheet, top, bottom, left, right }) =>
  span(top, bottom).map((row) => span(left, right).map((column) => sheet.textAt({ row, column })));

// The cells repeat if they fill the block evenly, and else go in once from its first corner.
function put(rows, mark = undefined) {
  const { sheet, top, bottom, left, right } = block();
  const width = Math.max(...rows.map(({ length }) => length));
  const fitted = (room, size) => (room % size ? size : room);
  const cells = span(0, fitted(right - left + 1, width) - 1).flatMap((across) =>
    span(0, fitted(bottom - top + 1, rows.length) - 1).map((down) => ({
      row: top + down,
      column: left + across,
      text: rows[down % rows.length][across % width] ?? "",
    })),
  );
  sheet.fill(cells, mark, cellOf(document.activeElement));
}

function onmousedown(event) {
  const control = event.target.closest("td")?.querySelector("input, select");
  const cell = cellOf(control);
  if (!cell || event.button !== 0) return;
  if (event.shiftKey && block()?.sheet.name === cell.sheet.name) {
    commitTyping();
    reachTo(cell);
  } else if (control.type !== "text") return void (reach = null);
  else if (control === document.activeElement && !reach) return void (caretIn = control);
  else focusCell(cell.sheet, cell);
  event.preventDefault();
}

function onmouseover({ target, buttons }) {
  const cell = cellOf(target.closest("td")?.querySelector("input, select"));
  const isDrag = buttons === 1 && cell && block()?.sheet.name === cell.sheet.name && caretIn !== document.activeElement;
  if (isDrag && (reach || cellId(cell.sheet.name, cell) !== document.activeElement.id)) reachTo(cell);
}

// A click with Shift selects, and ticks no box.
function onclick(event) {
  if (event.shiftKey && event.target.type === "checkbox") event.preventDefault();
}

export const tableEvents = { onkeydown, onmousedown, onmouseover, onclick };

// The clipboard's events do not reach a list or a box, so they are taken from the window.
export function onClipboard(event) {
  const [selected, focused] = [block(), document.activeElement];
  const text = event.clipboardData.getData("text/plain");
  const isWithinText = caretIn === focused || isTyping(focused);
  if (!selected || (isWithinText && !/[\t\r\n]/.test(text))) return;
  event.preventDefault();
  if (event.type === "paste") {
    if (!text) return;
    dropTyping();
    endSpelling();
    const rows = blockIn(text);
    put(rows, text.replaceAll("\r", "") === lastCopied ? "." : decimalMarkOf(rows.flat()));
  } else {
    lastCopied = `${blockAsText(texts(selected))}\n`;
    event.clipboardData.setData("text/plain", lastCopied);
    if (event.type === "cut") put([[""]]);
  }
}

// The block and the caret's mode end with the focus.
export function onFocus({ target }) {
  if (reach && reach.from !== target.id) {
    reach = null;
    redraw();
  }
  if (caretIn !== target) caretIn = null;
}
