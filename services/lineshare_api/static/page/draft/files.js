// Saving the work as a file, and taking up a request that was saved or run.

import { callJson, download, sending } from "../api.js";
import { saveFile } from "../dom.js";
import { say } from "../screen.js";
import { board, hasChanges, planOf, takePlan } from "./arrangement.js";
import { draft, workOn } from "./draft.js";
import { takeEdits } from "./edits.js";
import { boardAsLine } from "./settling.js";
import { taktFields, taktIn } from "./takt.js";

export async function saveWorkbook() {
  const { work } = draft;
  const { demand, horizon, cycle_time: time } = taktFields(work);
  await download("v1/lines/export", sending("POST", { line: boardAsLine(work), demand, horizon }));
  const lacking = [work.places.some(({ share }) => share != null) && "shares", time && "a takt without a demand"].filter(Boolean);
  const moves = hasChanges(work) ? "Saved, with each task at its station on the board." : "Saved.";
  say(lacking.length ? `${moves} A workbook does not hold ${lacking.join(" or ")}; the JSON file does.` : moves);
}

// A plain line, or where there is more to keep, a request that the command and the API can run.
export function saveJson() {
  const { work } = draft;
  const takt = taktFields(work);
  let content = hasChanges(work) ? { line: work.line, goal: "given_plan", plan: planOf(board()), ...takt } : boardAsLine(work);
  if (!content.line && Object.keys(takt).length) content = { line: content, goal: "min_cost", ...takt };
  saveFile(new Blob([`${JSON.stringify(content, null, 2)}\n`], { type: "application/json" }), `${work.line.name ?? "line"}.json`);
}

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

// Whatever the order of their tasks and fields.
export function isSameLine(one, other) {
  const sorted = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
  const text = (line) => JSON.stringify({ ...line, tasks: line.tasks.toSorted((a, b) => (a.id < b.id ? -1 : 1)) }, sorted);
  return text(one) === text(other);
}
