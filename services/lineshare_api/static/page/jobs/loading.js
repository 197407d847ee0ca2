// The job that the address names: followed to its end, then fetched with its request and report.

import { call, callJson } from "../api.js";
import { Refused } from "../draft/draft.js";
import { redraw } from "../screen.js";
import { planRequest } from "./improving.js";
import { dropNote, keepNote, noteOn } from "./notes.js";
import { reportPath, shownDocument } from "./report.js";
import { follow, isUnderWay, submit } from "./running.js";

// {id, frontier, job, request, report, error, isSilent}
export let shown = null;

export async function load(id, frontier, onReady) {
  const own = (shown = { id, frontier });
  const update = (changes) => {
    Object.assign(own, changes);
    redraw();
  };
  try {
    const job = await follow(id, update, () => shown === own);
    if (shown !== own || isUnderWay(job)) return;
    if (job.error) throw new Refused(job.error.detail);
    if (!job.result) throw new Refused("It was cancelled before it had a result.");
    if (noteOn(id).search) return await turnToPlanOf(job, own);
    const [request, report] = await Promise.all([
      callJson(`v1/jobs/${id}/request`),
      call(reportPath(own, "html")).then(shownDocument),
    ]);
    update({ request, report });
    if (shown === own) onReady();
  } catch (error) {
    update({ error });
  }
}

// See improving.js.
async function turnToPlanOf({ id, result, status }, own) {
  const { search, pins } = noteOn(id);
  if (!result.plan) {
    await forget(id);
    const spent = search.measured.budget === undefined ? "" : " The budget here is what the board's changes leave.";
    throw new Refused(`Going on from the board, with its pins: ${result.explanation}${spent}`);
  }
  const job = await submit("solve", planRequest(search, result.plan), { "Idempotency-Key": `plan-of-${id}` });
  keepNote({ id: job.id, pins, found: { ...search.start, isProven: status === "succeeded" && result.status === "optimal" } });
  await forget(id);
  if (shown !== own) return;
  if (location.hash === `#${id}`) location.replace(`#${job.id}`);
  else load(job.id, undefined, () => {});
}

async function forget(id) {
  await call(`v1/jobs/${id}`, { method: "DELETE" }).catch(() => {});
  dropNote(id);
}
