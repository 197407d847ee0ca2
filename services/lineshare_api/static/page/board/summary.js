// The board's main figures, and the takt that it is held against.

import { h } from "../dom.js";
import { board, hasChanges } from "../draft/arrangement.js";
import { checked } from "../draft/checking.js";
import { apply, draft } from "../draft/draft.js";
import { taktOf, unitOf } from "../draft/takt.js";
import { count, figure, gain, percent, sum, trimmed } from "../figures.js";
import { shortNames } from "../names.js";
import { readNumber } from "../numbers.js";
import { Refused } from "../refused.js";
import { say } from "../screen.js";
import { labelled, typedField } from "../typing.js";
import { LABELS } from "../words.js";
import { loads } from "./loads.js";

export function describe(line) {
  const stations = line.stations.length ? `at ${count(line.stations.length, "station")}` : "with no stations yet";
  return `${count(line.tasks.length, "task")} ${stations}, ${figure(sum(line.tasks.map(({ time }) => time)))} ${unitOf(line)} of work per unit`;
}

function tile(id, title, value, note, { was = undefined, isBad = false } = {}) {
  const figures = h("dd", {}, h("b", {}, value), was && h("span", {}, ` was ${figure(was)}`), h("small", { title: note }, note));
  return h("div", { id, class: isBad && "over" }, h("dt", {}, title), figures);
}

export function summary() {
  const { work } = draft;
  const { review, error, isCurrent } = checked();
  const {
    cycle_time: cycle,
    baseline_cycle_time: before,
    throughput_per_hour: output,
    efficiency,
    cost,
  } = (!error && review) || {};
  const unit = unitOf(work.line);
  const { columns, takt } = loads();
  const over = columns.filter(({ isOver }) => isOver).length;
  const peaks = columns.filter(({ isPeak }) => isPeak);
  const pace = cycle
    ? `set by ${peaks.length === 1 ? shortNames(work.line.stations).get(peaks[0].station.id) : count(peaks.length, "station")}`
    : board().unplaced.length
      ? "once every task has a station"
      : "";
  const shared = work.places.filter(({ share }) => share != null).length;
  const isChanged = hasChanges(work);
  const against = cycle && before && (isChanged ? gain(before, cycle) : "as the line stands");
  return h(
    "div",
    { class: "summary" },
    h(
      "dl",
      { class: isCurrent ? "tiles" : "tiles pending" },
      tile("cycle", `Cycle time (${unit})`, figure(cycle), pace, { was: isChanged && before }),
      tile("output", "Units per hour", figure(output), against),
      tile(
        "balance",
        "Balance efficiency",
        percent(efficiency),
        cycle && takt && (over ? `${count(over, "station")} over the takt` : "the takt is met"),
        { isBad: over > 0 },
      ),
      tile(
        "cost",
        "Cost of the changes",
        figure(cost),
        isChanged
          ? `${work.places.length - shared} moved, ${shared} shared`
          : work.order.length
            ? "a new order only"
            : "no changes yet",
      ),
    ),
    h(
      "div",
      { class: "takt", role: "group", "aria-label": "Takt" },
      taktField("demand", `${LABELS.demand} (units)`, work.takt.demand, { time: undefined }),
      taktField("hours", `${LABELS.horizon} (h)`, work.takt.hours, { time: undefined }, "h"),
      taktField("time", `Takt (${unit})`, takt && Number(takt.toPrecision(5)), { demand: undefined }, unit),
      h("small", {}, "Demand and net working time of one shift or day give the takt."),
    ),
  );
}

function taktField(name, label, value, displaced, unit = undefined) {
  const commit = (text) => {
    const typed = readNumber(text, { unit });
    const { demand } = draft.work.takt;
    apply("the takt", (work) => {
      if (typed <= 0) throw new Refused(`“${label}” must be a number above 0.`);
      Object.assign(work.takt, displaced, { [name]: typed });
      if (taktOf(work) === Infinity) throw new Refused("That takt is too large.");
    });
    if (demand && name === "time")
      say(`The takt now stands by itself, so the demand of ${figure(demand)} was cleared. Undo brings it back.`);
  };
  return labelled(label, typedField({ id: `takt-${name}`, inputmode: "decimal", value: trimmed(value), commit }));
}
