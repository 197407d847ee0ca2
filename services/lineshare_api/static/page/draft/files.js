// Taking up a request that was saved or run.

import { callJson } from "../api.js";
import { say } from "../screen.js";
import { takePlan } from "./arrangement.js";
import { workOn } from "./draft.js";
import { takeEdits } from "./edits.js";
import { taktIn } from "./takt.js";

// The import gives any line in one form: ids as text, stations listed.
export const inOneForm = async (line) => (await callJson("v1/lines/import", { method: "POST", body: JSON.stringify(line) })).line;

export function workFrom(line, request, plan, isPinned) {
  const work = { ...workOn(line), takt: taktIn({ ...request, line }) };
  const asText = ({ id, tasks, worker, workers, operators }) => ({
    id: String(id),
    operators,
    worker,
    workers,
    tasks: tasks.map((task) => ({ ...task, id: String(task.id) })),
  });
  if (plan) takePlan(work, { stations: plan.stations.map(asText) }, isPinned);
  else if (Array.isArray(request.edits)) takeEdits(work, request.edits.filter(Boolean));
  return work;
}

// The board fixes a task by a pin at a station, and has no way to fix only its place in the order.
export function tellOfLooseOrder({ edits }) {
  const isOrderOnly = (edit) => (edit?.after ?? edit?.before) != null && edit.station == null && edit.fixed !== false;
  const loose = Array.isArray(edits) ? edits.filter(isOrderOnly).map(({ task }) => task) : [];
  if (loose.length)
    say(
      `The board starts from this order, but a plan may change it. Make it a predecessor to keep it: task ${loose.join(", ")}.`,
      true,
    );
}

const sorted = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

// Whatever the order of their fields.
export const isSameJson = (one, other) => JSON.stringify(one, sorted) === JSON.stringify(other, sorted);

// Whatever the order of their tasks, too.
export function isSameLine(one, other) {
  const inOrder = (line) => ({ ...line, tasks: line.tasks.toSorted((a, b) => (a.id < b.id ? -1 : 1)) });
  return isSameJson(inOrder(one), inOrder(other));
}
