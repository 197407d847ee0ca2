// How much of a load adds value, is necessary or is waste.

import { h } from "../dom.js";
import { CATEGORIES } from "../fields.js";
import { percent, sum } from "../figures.js";

export const hasCategories = ({ tasks }) => tasks.some(({ category }) => category);

// Of some of the chart's columns: [{name, label, part}] for those that they hold.
export function splitOf(columns) {
  const loads = new Map([...Object.keys(CATEGORIES), undefined].map((name) => [name, 0]));
  for (const { station, heights } of columns)
    for (const [at, { task }] of station.pieces.entries()) {
      const name = loads.has(task.category) ? task.category : undefined;
      loads.set(name, loads.get(name) + heights[at]);
    }
  const total = sum([...loads.values()]);
  return [...loads]
    .filter(([, load]) => load > 0)
    .map(([name, load]) => ({ name: name ?? "unsorted", label: CATEGORIES[name] ?? "No category", part: load / total }));
}

export function splitBar(column) {
  const split = splitOf([column]);
  const words = split.map(({ label, part }) => `${label} ${percent(part)}`).join(", ");
  return h(
    "div",
    { class: "split", role: "img", "aria-label": words || "No work", title: words },
    split.map(({ name, part }) => h("span", { class: name, style: `flex-grow: ${100 * part}` }, `${Math.round(100 * part)}%`)),
  );
}
