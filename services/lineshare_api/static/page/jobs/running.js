// Starting jobs, and following them to their end.

import { callJson, sending } from "../api.js";
import { board, hasChanges, planOf } from "../draft/arrangement.js";
import { measure } from "../draft/checking.js";
import { answer, draft, workOn } from "../draft/draft.js";
import { editsOf } from "../draft/edits.js";
import { boardAsLine, withPinnedShares } from "../draft/settling.js";
import { targetOf } from "../draft/takt.js";
import { count } from "../figures.js";
import { Refused } from "../refused.js";
import { go, say } from "../screen.js";
import { keepNote } from "./notes.js";
import { kind, NEED_A_TARGET, requestFields, topic, usualLabel } from "./request.js";

const WAIT = { Prefer: "wait=1" };
const RETRY_SECONDS = 2;

// The job is listed under the stored line `lineId`, unless that has been deleted.
export const submit = (jobKind, request, { lineId = undefined, headers = {} } = {}) =>
  callJson(`v1/jobs/${jobKind}`, sending("POST", { ...request, variant_of: lineId ?? undefined }, headers)).catch((error) => {
    if (!lineId || error.status !== 404) throw error;
    return submit(jobKind, request, { headers });
  });

export const isUnderWay = (job) => ["queued", "running"].includes(job.status);

// Tells `onStep` of the job until it ends or `isWanted` says no more, and gives it as it last was.
export async function follow(id, onStep, isWanted) {
  let job;
  do {
    try {
      job = await callJson(`v1/jobs/${id}`, { headers: WAIT });
      onStep({ job, isSilent: false });
    } catch (error) {
      if (!error.isPassing) throw error;
      onStep({ isSilent: true });
      await new Promise((resolve) => setTimeout(resolve, RETRY_SECONDS * 1000));
    }
  } while (isWanted() && (!job || isUnderWay(job)));
  return job;
}

// Submits what the form asks about the board, and turns to the job.
export async function runQuestion() {
  const { work, question, id: draftId, stored } = draft;
  const [jobKind, request, usual] = [kind(), nextRequest(), usualLabel()];
  if (request.edits) await refuseNewFaults(withPinnedShares(work));
  const label = question.label?.trim() || (await numbered(usual));
  const job = await submit(jobKind, { ...request, label }, { lineId: stored?.id });
  const pins = work.places.filter(({ pinned }) => pinned).map(({ id }) => id);
  keepNote({ id: job.id, pins });
  if (draft?.id !== draftId) return;
  answer("label", "");
  say("");
  go(job.id);
}

// With a number, if a recent scenario of this line has the label already.
async function numbered(label) {
  const name = draft.work.line.name ?? null;
  const { jobs } = await callJson("v1/jobs?limit=200");
  const taken = new Set(jobs.filter(({ line_name }) => line_name === name).map((job) => job.label));
  let number = 2;
  while (taken.has(`${label} (${number})`)) number += 1;
  return taken.has(label) ? `${label} (${number})` : label;
}

// What the form asks about the board; throws `Refused` if it lacks something.
/** @type {() => Record<string, any>} */
export function nextRequest() {
  const [{ work }, fields] = [draft, requestFields()];
  if (NEED_A_TARGET.includes(topic()) && targetOf(fields) === null) {
    throw new Refused(
      "This goal needs a takt: fill in “Demand” and “Working time” above the board, or “Target cycle time” here.",
    );
  }
  if (topic() === "max_profit" && !fields.horizon) throw new Refused("This goal needs “Working time”.");
  if (["simulate", "given_plan"].includes(topic())) {
    const { unplaced } = board();
    if (unplaced.length)
      throw new Refused(
        `The board has ${count(unplaced.length, "task")} with no station. Place them by hand, or run “Plan” and edit its result on the board.`,
      );
    const isOwnPlan = topic() === "given_plan" || hasChanges(work);
    return isOwnPlan ? { line: work.line, plan: planOf(board()), ...fields } : { line: boardAsLine(work), ...fields };
  }
  const edits = editsOf(work, fields);
  return { line: work.line, ...(edits.length > 0 && { edits }), ...fields };
}

async function refuseNewFaults(work) {
  const [review, standing] = await Promise.all([measure(work), measure(workOn(work.line))]);
  const old = new Set(standing.violations.map(({ detail }) => detail));
  const broken = review.violations.find(({ detail }) => !old.has(detail));
  if (broken) throw new Refused(`The board breaks a rule; mend that first. ${broken.detail}`);
}
