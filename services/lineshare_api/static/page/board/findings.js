// What is wrong with the line or the board, each with a way to its place.

import { askForKey } from "../api.js";
import { button, h } from "../dom.js";
import { board } from "../draft/arrangement.js";
import { checked } from "../draft/checking.js";
import { draft } from "../draft/draft.js";
import { count, figure } from "../figures.js";
import { showField } from "../tables/showing.js";
import { faultInWords, inWords, problemsOf } from "../words.js";
import { showStation } from "./chart.js";
import { placeOf } from "./loads.js";
import { reveal } from "./selection.js";

const MOST_SHOWN = 30;

const item = (text, show = undefined) => h("li", {}, text, " ", show && button("Show", show, { class: "link" }));

function list(title, kind, items) {
  const rest = items.length > MOST_SHOWN && item(`And ${items.length - MOST_SHOWN} more.`);
  return items.length > 0 && h("div", { class: kind }, h("b", {}, title), h("ul", {}, items.slice(0, MOST_SHOWN), rest));
}

export function findings() {
  const { review, error, isCurrent } = checked();
  const parts = error
    ? [faults(error)]
    : review
      ? [
          brokenRules(review),
          list(
            "Note",
            "warnings",
            notes(review).map((note) => item(note)),
          ),
        ]
      : [];
  return h("div", { id: "findings", role: "status", class: !isCurrent && "pending" }, parts);
}

function faults(error) {
  if (!error.errors)
    return list("The loads cannot be worked out", "problem", [
      ...problemsOf(error).map((text) => item(text)),
      ...(error.status === 401
        ? [
            h(
              "li",
              {},
              button("Give the key", () => askForKey()),
            ),
          ]
        : []),
    ]);
  const items = error.errors.map((fault) => item(faultInWords(fault), () => showField(fault.pointer)));
  return list("The loads wait until this is mended", "problem", items);
}

function brokenRules(review) {
  const items = review.violations.map((violation) => {
    const { station, task } = placeOf(violation, review);
    const index = board().stations.findIndex(({ id }) => id === station);
    return item(inWords(violation.detail), task ? () => reveal(task, station) : station && (() => showStation(index)));
  });
  return list(`${count(items.length, "rule")} broken`, "problem", items) || h("p", { class: "fine" }, "✓ No rule is broken.");
}

function notes(review) {
  const { tasks, stations } = draft.work.line;
  const homes = new Set(tasks.map(({ station }) => station));
  const empty = homes.has(undefined) ? [] : stations.filter(({ id }) => !homes.has(id));
  return [
    ...review.equipment_added
      .filter(({ cost }) => cost !== null)
      .map(({ station, id, cost }) => `${station} must get: ${id}${cost ? `, for ${figure(cost)}` : ""}.`),
    ...empty.map(({ id }) => `${id} has no task as the line stands, so a gain includes putting it to work.`),
    ...review.warnings.map(inWords),
  ];
}
