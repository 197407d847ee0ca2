// Joins the steps. The address ends in the id of the job on show, so a reload or a link reopens it.

import { askForKey, callJson, hasKey } from "./api.js";
import { $, detailsOf, reveal, showProblem } from "./dom.js";
import * as editor from "./editor.js";
import * as jobs from "./jobs.js";
import * as question from "./question.js";
import * as result from "./result.js";
import * as source from "./source.js";

const SEARCH_OPTIONS = ["line", "direction", "layout", "station_count", "max_shared_tasks", "time_limit"];

let line = null;
let plan = null; // The one to simulate: that of the last result, until the line is edited.
let shown = null;
let turn = 0; // Counts what the user starts, so that a slow answer cannot replace a later one.

function useLine(newLine) {
  turn += 1;
  jobs.leave();
  line = newLine;
  usePlan(null);
  $("#job-problem").replaceChildren();
  $("#result").hidden = true;
  $("#editor").hidden = $("#to-goal").hidden = $("#ask").hidden = !line;
  if (!line) return;
  editor.show(line);
  question.reset(line);
}

function usePlan(newPlan) {
  plan = newPlan;
  const fallback = line?.tasks.every((task) => task.station)
    ? "Simulates the plan with the shortest cycle time. To simulate another, run Plan first."
    : "Not every task has a station, so run Plan first.";
  $("#plan-note").textContent = plan ? "Simulates the plan of the result below." : fallback;
}

function fail(title, error) {
  jobs.leave();
  showProblem($("#job-problem"), title, detailsOf(error));
  for (const [at, { pointer }] of (error.errors ?? []).slice(0, 50).entries()) {
    const input = question.inputAt(pointer) ?? editor.inputAt(pointer, at === 0);
    if (!input) continue;
    input.ariaInvalid = "true";
    if (input.closest("details")) input.closest("details").open = true;
  }
  $("#job-problem").focus();
}

async function run(kind, request, atPoint = null) {
  const own = ++turn;
  $("#job-problem").replaceChildren();
  for (const input of document.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
  $("#run").disabled = true;
  try {
    const job = await jobs.submit(kind, request).finally(() => ($("#run").disabled = false));
    if (own !== turn) return;
    history.replaceState(null, "", `#${job.id}`);
    await present(job, request, own, atPoint);
  } catch (error) {
    fail("This cannot be run.", error);
  }
}

async function present(submitted, request, own, atPoint = null) {
  const asked = JSON.stringify(atPoint ? request.line : line);
  const job = await jobs.follow(submitted);
  if (!job) return;
  jobs.listRecent().catch(() => {});
  if (job.error) return fail(`The job failed: ${job.error.title}.`, new Error(job.error.detail));
  if (!job.result) return fail("Cancelled.", new Error("The job was stopped before it had a result."));
  const next = { job, request, frontier: atPoint?.frontier };
  const report = await result.load(next);
  if (own !== turn) return;
  shown = next;
  result.show(report, showPoint);
  const isCurrent = atPoint ? $("#stale").hidden : asked === JSON.stringify(line);
  $("#stale").hidden = isCurrent;
  usePlan(isCurrent ? job.result.plan : null);
  $("#simulate-plan").hidden = !plan || job.kind !== "solve";
  if (atPoint) result.revealLoads();
  else reveal($("#result-title"));
}

function showPoint(cycle_time) {
  const { job, request } = shown;
  const options = Object.fromEntries(SEARCH_OPTIONS.map((name) => [name, request[name]]));
  const frontier = job.result.frontier ? job.id : shown.frontier;
  run("solve", { ...options, goal: "min_cost", cycle_time }, { frontier });
}

async function reopen() {
  const id = location.hash.slice(1);
  if (!/^[0-9a-f]{32}$/.test(id)) return;
  try {
    const request = await callJson(`v1/jobs/${id}/request`);
    // The import gives any line in one form: ids as text, stations listed.
    const body = JSON.stringify(request.line);
    const imported = await callJson("v1/lines/import", { method: "POST", body });
    const job = await callJson(`v1/jobs/${id}`);
    source.showWithoutFile(imported.line);
    useLine(imported.line);
    question.fill(job.kind, request);
    await present(job, request, turn);
  } catch (error) {
    fail("The job cannot be opened.", error);
  }
}

source.start((newLine) => {
  history.replaceState(null, "", location.pathname);
  useLine(newLine);
});
editor.start(() => {
  usePlan(null);
  $("#stale").hidden = false;
  $("#simulate-plan").hidden = true;
  question.refresh();
});
question.start();

$("#question").onsubmit = (event) => {
  event.preventDefault();
  const kind = question.kind();
  run(kind, { line: structuredClone(line), ...question.fields(), ...(kind === "simulate" && plan && { plan }) });
};
$("#to-goal").onclick = () => reveal($("#ask-title"));
$("#simulate-plan").onclick = () => {
  question.choose("simulate");
  $("#question").requestSubmit();
};
for (const control of document.querySelectorAll("[data-format]")) {
  control.onclick = () => result.download(shown, control.dataset.format).catch((error) => fail("The download failed.", error));
}
$("#change-key").hidden = !hasKey();
$("#change-key").onclick = async () => (await askForKey()) && location.replace(location.pathname);
$("#recent").ontoggle = () => jobs.listRecent().catch((error) => fail("The jobs cannot be listed.", error));
addEventListener("hashchange", reopen);

jobs.listRecent().then(reopen, (error) => fail("The service is not ready for you.", error));
