// Earlier releases went on from the board in two jobs. The first solved a line that stood like the board, with each
// pinned share as two tasks. A browser may still hold its note, whose `search` tells how to make the second job.

import { call } from "../api.js";
import { Refused } from "../refused.js";
import { dropNote, keepNote, noteOn } from "./notes.js";
import { submit } from "./running.js";

// Gives the id of the job that takes the place of this one.
export async function finishSearch({ id, result, status }) {
  const { search, pins } = noteOn(id);
  if (!result.plan) {
    await forget(id);
    const spent = search.measured.budget === undefined ? "" : " The budget here is what the board's changes leave.";
    throw new Refused(`Going on from the board, with its pins: ${result.explanation}${spent}`);
  }
  const job = await submit("solve", planRequest(search, result.plan), { headers: { "Idempotency-Key": `plan-of-${id}` } });
  keepNote({ id: job.id, pins, found: { ...search.start, isProven: status === "succeeded" && result.status === "optimal" } });
  await forget(id);
  return job.id;
}

function planRequest({ measured, shares, label }, plan) {
  const parts = new Map(
    shares.flatMap(({ id, restId, share }) => [
      [id, { id, share }],
      [restId, { id, share: 1 - share }],
    ]),
  );
  const stations = plan.stations.map(({ id, operators, worker, tasks }) => ({
    id,
    operators,
    worker,
    tasks: tasks.map((task) => parts.get(task.id) ?? task),
  }));
  return { ...measured, plan: { stations }, label };
}

async function forget(id) {
  await call(`v1/jobs/${id}`, { method: "DELETE" }).catch(() => {});
  dropNote(id);
}
