// The job that the address names: followed to its end, then fetched with its request and report.

import { call, callJson } from "../api.js";
import { Refused } from "../refused.js";
import { redraw } from "../screen.js";
import { noteOn } from "./notes.js";
import { reportPath, shownDocument } from "./report.js";
import { follow, isUnderWay } from "./running.js";
import { finishSearch } from "./unfinished.js";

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
    if (noteOn(id).search) return turnTo(await finishSearch(job), own);
    const [request, report] = await Promise.all([callJson(`v1/jobs/${id}/request`), reportOf(own).then(shownDocument)]);
    update({ request, report });
    if (shown === own) onReady();
  } catch (error) {
    update({ error });
  }
}

export async function reloadReport() {
  const own = shown;
  const path = reportPath(own, "html");
  const report = await reportOf(own).then(shownDocument);
  if (path === reportPath(own, "html")) own.report = report;
  redraw();
}

// A point outlives the frontier that it was picked from.
async function reportOf(own) {
  try {
    return await call(reportPath(own, "html"));
  } catch (error) {
    if (!own.frontier || ![404, 422].includes(error.status)) throw error;
    own.frontier = undefined;
    return reportOf(own);
  }
}

function turnTo(id, own) {
  if (shown !== own) return;
  if (location.hash === `#${own.id}`) location.replace(`#${id}`);
  else load(id, undefined, () => {});
}
