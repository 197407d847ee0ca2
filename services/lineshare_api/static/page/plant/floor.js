// The view Floor: a running line against its prediction.

import { call, callJson } from "../api.js";
import { bullets, button, h, oneAtATime } from "../dom.js";
import { count, figure, gain, moment, percent } from "../figures.js";
import { submit } from "../jobs/running.js";
import { complain, problemBox } from "../problem.js";
import { go, redraw } from "../screen.js";
import { CHOICES, problemsOf } from "../words.js";
import { lineInAddress, linePath, lines, lineTitle, refresh, storedLines } from "./lines.js";

const REFRESH_MS = 1000;
const MOST_PLACES = 24;
const MOST_UNITS = 4;
const MOST_UNTOLD_PAUSES = 0.01;
// {id, address, state, operation, error}
let shown;

export async function enter() {
  const own = (shown = { id: lineInAddress(), address: location.hash, state: null, operation: null, error: null });
  refresh();
  while (own.id && shown === own && location.hash === own.address) {
    if (!document.hidden) await look(own);
    if (own.error && !own.error.isPassing) return;
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  }
}

async function look(own) {
  try {
    const state = await callJson(`${linePath(own.id)}/state`);
    const isKnown = own.operation?.version === state.version;
    // The design may end between the two calls.
    const operation = isKnown
      ? own.operation
      : state.version && (await callJson(`${linePath(own.id)}/operation`).catch(() => null));
    Object.assign(own, { state, operation, error: null });
  } catch (error) {
    own.error = error;
  }
  redraw();
}

const fit = oneAtATime(async (request) => {
  const job = await submit("fit", { ...request, label: `Fit to the floor of ${shown.id}` }).catch(
    complain("This cannot be fitted."),
  );
  if (job) go(job.id);
});

async function end() {
  if (!confirm("End this design? Stations get no new decisions. Tasks that were passed are still owed.")) return;
  await call(`${linePath(shown.id)}/operation`, { method: "DELETE" }).catch(complain("It cannot be ended."));
}

export function view() {
  const { id, state, operation, error } = shown;
  const title = h("h2", { id: "title", tabindex: -1 }, id ? lineTitle(id) : "Floor");
  if (!id) {
    const hint = lines.length
      ? "Choose the floor of a line below."
      : "No line is stored yet. Under Line, press “Store for the plant…”.";
    return [h("section", {}, title, h("p", { id: "floor" }, "See a running line against its prediction. ", hint)), storedLines()];
  }
  return [
    h(
      "section",
      { key: id },
      h(
        "div",
        { id: "floor", class: "row heading" },
        h("div", {}, title, state && h("p", { id: "design" }, design(operation))),
        state && button("Fit the kept events", () => fit({ line_id: id })),
        operation && button("End the design", end),
      ),
      error &&
        problemBox("floor-problem", state ? "These figures are not current." : "The floor cannot be shown.", problemsOf(error)),
      state && [drift(state), overdue(state, operation), output(state), pauses(state), stations(state, operation)],
      operation && bullets([...operation.warnings, ...screenWarning(operation)], { class: "warnings" }),
    ),
  ];
}

const pauses = ({ output: { paused, per_hour } }) =>
  paused >= MOST_UNTOLD_PAUSES &&
  h(
    "p",
    { id: "pauses", class: "note" },
    `The line stood still for ${percent(paused)} of that time, as in breaks or long stops. `,
    `With that time, it made ${figure(per_hour * (1 - paused))} units per hour.`,
  );

function design(operation) {
  if (!operation) return "No design is at work. Simulate one or get a recommendation, and press “Put to work…” on its result.";
  const { version, rule, started_at, job } = operation;
  return [
    `Design ${version} has been at work since ${moment(started_at)}, by the rule ${CHOICES.rules[rule]}. `,
    h("a", { href: `#${job}` }, "Its result"),
  ];
}

const screenWarning = ({ decide_at, rule_data }) =>
  decide_at === "task" && rule_data.some((boundary) => "threshold" in boundary)
    ? [
        "The prediction is for stations that ask as the unit reaches the shared task. If yours ask at the scan-in, " +
          `simulate it with “${CHOICES.decide_at.start}”, under “More options”.`,
      ]
    : [];

const drift = ({ drift }) =>
  drift &&
  h(
    "div",
    { id: "drift", class: "warnings", role: "alert" },
    h("b", {}, "The floor has drifted from the model."),
    bullets(drift.findings),
    button("Fit the line to this design's events", () => fit(drift.fit)),
  );

const named = (task, operation) => [task, operation?.task_names[task]].filter((word) => typeof word === "string").join(" ");

const overdue = ({ overdue }, operation) =>
  overdue.length > 0 &&
  problemBox(
    "overdue",
    "These units left the line without a task being confirmed.",
    overdue.map(({ unit, owed }) => `${unit}: ${owed.map((task) => named(task, operation)).join(", ")}`),
  );

function output({ output: own, time_unit }) {
  const tile = (id, title, value, note) =>
    h("div", { id }, h("dt", {}, title), h("dd", {}, h("b", {}, value), h("small", {}, note)));
  const predicted = (value) => value && `predicted ${figure(value)}`;
  const difference = own.cycle_time && own.predicted_cycle_time && `: ${gain(own.predicted_cycle_time, own.cycle_time)}`;
  return h(
    "div",
    { class: "summary" },
    h(
      "dl",
      { class: "tiles" },
      tile("floor-output", "Units per hour", figure(own.per_hour), [predicted(own.predicted_per_hour), difference]),
      tile("floor-cycle", `Cycle time (${time_unit})`, figure(own.cycle_time), predicted(own.predicted_cycle_time)),
      tile("floor-units", "Good units", own.units.toLocaleString("en"), `measured over the last ${own.measured_units}`),
    ),
  );
}

function backlog({ backlog: units, room, threshold }, rule) {
  const mark = rule === "threshold" ? threshold : null;
  const length = Math.min(MOST_PLACES, Math.max(units, room ?? 0, mark ?? 0));
  const place = (_, at) => h("i", { class: `${at < units ? "taken" : ""} ${at + 1 === mark ? "threshold" : ""}` });
  return [
    h("span", { class: "places", "aria-hidden": true }, Array.from({ length }, place)),
    h("small", {}, room == null ? count(units, "unit") : `${units} of ${room}`, mark ? `, keeps from ${mark}` : ""),
  ];
}

const share = ({ task, observed, predicted }, operation) =>
  h(
    "div",
    {},
    named(task, operation),
    h(
      "span",
      { class: "kept", "aria-hidden": true },
      h("i", { style: `width: ${100 * (observed ?? 0)}%` }),
      h("b", { style: `left: ${100 * predicted}%` }),
    ),
    h("small", {}, `kept for ${percent(observed)}, predicted ${percent(predicted)}`),
  );

function stations(state, operation) {
  const row = (station, index) => {
    const { id, units, quiet, shares } = station;
    const screen = `station?${new URLSearchParams({ line: shown.id, station: id })}`;
    return h(
      "tr",
      { key: id },
      h("th", { scope: "row" }, h("b", {}, id), quiet && [" ", h("b", { class: "mark" }, "no scans")]),
      h("td", {}, units.slice(0, MOST_UNITS).join(", "), units.length > MOST_UNITS && " and more"),
      h("td", {}, index + 1 < state.stations.length && backlog(station, state.rule)),
      h(
        "td",
        {},
        shares.map((each) => share(each, operation)),
      ),
      h("td", {}, h("a", { href: screen, target: "_blank", "aria-label": `Screen of ${id}` }, "Screen")),
    );
  };
  const headings = ["Station", "Units at it or waiting", "Backlog after it", "Shared tasks", "For the operator"];
  return h(
    "div",
    { class: "scroll tall" },
    h(
      "table",
      { id: "floor-stations", class: "list" },
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          headings.map((heading) => h("th", {}, heading)),
        ),
      ),
      h("tbody", {}, state.stations.map(row)),
    ),
  );
}
