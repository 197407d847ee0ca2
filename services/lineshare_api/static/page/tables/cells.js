// Cells as text: what they show, what they take, and blocks of them as a spreadsheet puts them on the clipboard.

import { folded } from "../draft/line_edits.js";
import { trimmed } from "../figures.js";
import { readNumber, tidy } from "../numbers.js";
import { Refused } from "../refused.js";

const FLAGS = new Map(Object.entries({ yes: true, true: true, 1: true, x: true, no: false, false: false, 0: false, "": false }));

export const cellValue = (column, item) => (column.get ? column.get(item) : item[column.field]);

export const shownText = (column, item) => String(trimmed(cellValue(column, item)) ?? "");

// With all the digits that count.
export function copiedText(column, item) {
  const value = cellValue(column, item);
  if (column.type === "checkbox") return value ? "yes" : "no";
  if (!value && value !== 0) return "";
  return String(column.choices?.find(([choice]) => choice === value)?.[1] ?? (typeof value === "number" ? tidy(value) : value));
}

// Undefined for a blank. `mark` is the decimal mark, if it is known.
export function readCell({ type, choices, timeUnit, hint }, text, mark) {
  if (type === "checkbox") {
    if (!FLAGS.has(folded(text))) throw new Refused(`“${text}” is neither yes nor no.`);
    return FLAGS.get(folded(text));
  }
  if (!text) return undefined;
  if (choices) return readChoice(choices, text) || undefined;
  if (type !== "number") return text;
  return /^\D/.test(text) && folded(text) === hint ? undefined : readNumber(text, { unit: timeUnit, mark });
}

// A choice is [value, label, …other names]. By a name, or by the start of no other's. S1 is not the start of S12.
function readChoice(choices, text) {
  const tests = [
    (name) => name === text,
    (name) => folded(name) === folded(text),
    (name) => folded(name).startsWith(folded(text)) && !/\d/.test(folded(name)[folded(text).length]),
  ];
  const found = tests.map((fits) => choices.filter((names) => names.some(fits))).find(({ length }) => length);
  if (found?.length === 1) return found[0][0];
  throw new Refused(found ? `“${text}” fits ${found[0][1]} and ${found[1][1]}.` : `“${text}” is not in the list.`);
}

export const blockAsText = (rows) =>
  rows
    .map((cells) => cells.map((text) => (/^"|[\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join("\t"))
    .join("\n");

export function blockIn(text) {
  const rows = [[]];
  const cells = text.replace(/(\r\n?|\n)$/, "").matchAll(/(?:"((?:[^"]|"")*)"(?=[\t\r\n]|$)|([^\t\r\n]*))(\t|\r\n?|\n|$)/g);
  for (const [, quoted, plain, end] of cells) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).replace(/\s*[\r\n]\s*/g, " ").trim());
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}
