// The view Result: a job under way, or its report with what can be done next.

import { callJson, download } from "../api.js";
import { $, button, h, oneAtATime } from "../dom.js";
import { stands, takePlan } from "../draft/arrangement.js";
import { begin, draft, edit } from "../draft/draft.js";
import { pinsIn } from "../draft/edits.js";
import { inOneForm, isSameLine, workFrom } from "../draft/files.js";
import { unitOf } from "../draft/takt.js";
import { count, figure } from "../figures.js";
import { readNumber } from "../numbers.js";
import { putting, showPutting } from "../plant/putting.js";
import { complain, problemBox } from "../problem.js";
import { Refused } from "../refused.js";
import { go, redraw, say } from "../screen.js";
import { KINDS, problemsOf } from "../words.js";
import { keepBox, labelInput } from "./labels.js";
import { load, reloadReport, shown } from "./loading.js";
import { noteOn } from "./notes.js";
import { chosen, reportPath } from "./report.js";
import { LIMITS, questionOf } from "./request.js";
import { submit } from "./running.js";

const SEARCH_OPTIONS = ["line", "edits", "direction", "layout", "station_count", "time_limit", ...LIMITS];

export const enter = (id, frontier) => load(id, frontier, () => redraw(focusResult));

// After a click on the frontier: the new loads come into view, and the keyboard stays at the point.
function focusResult() {
  const root = $("#report")?.shadowRoot;
  const point = history.state?.isPoint && root?.querySelector("#frontier .picked");
  if (point) root.querySelector("#loads")?.scrollIntoView();
  if (root) Object.assign(point || $("#title"), { tabIndex: -1 }).focus({ preventScroll: true });
}

export function view() {
  const { job, report, error } = shown;
  const title = h("h2", { id: "title", tabindex: -1 }, "Result");
  if (error)
    return [
      h(
        "section",
        {},
        title,
        problemBox("job-problem", "This job has no result to show.", problemsOf(error)),
        draft && h("a", { href: "#line" }, "Back to the line"),
      ),
    ];
  if (!report) return [h("section", {}, title, progress(shown))];
  const save = (label, format) =>
    button(label, () => download(reportPath(shown, format)).catch(complain("The download failed.")));
  const isFit = job.kind === "fit";
  const plan = !isFit && job.result.plan;
  return [
    h(
      "section",
      { key: job.id },
      h(
        "div",
        { class: "row heading" },
        title,
        h("div", { class: "row" }, labelInput(job), h("label", {}, keepBox(job), " Keep")),
      ),
      h(
        "div",
        { class: "row actions" },
        button(isFit ? "Open the fitted line on the board" : "Edit on the board", () =>
          editOnBoard(shown).catch(complain("The line cannot be opened.")),
        ),
        plan &&
          job.kind === "solve" &&
          button("Simulate this plan", () => simulate(shown).catch(complain("This cannot be simulated."))),
        !isFit && job.kind !== "solve" && h("a", { class: "button", href: `#replay/${job.id}` }, "Replay"),
        plan && h("a", { class: "button", href: `#cards/${job.id}` }, "Station cards"),
        plan && job.kind !== "solve" && button("Put to work…", () => showPutting(job)),
        save("Download report", "html"),
        save("Workbook", "xlsx"),
        save("CSV", "csv"),
      ),
      putting(job),
      plan && payback(),
      !isFit && basis(shown),
      h("div", { id: "report", shadow: report, onclick: onReportClick }),
    ),
  ];
}

function payback() {
  const field = (label, name, read, more) => {
    const choose = async ({ target }) => {
      chosen[name] = target.value.trim() && read(target.value.trim());
      await reloadReport();
    };
    const onchange = (event) => choose(event).catch(complain(`“${label}” cannot be used.`));
    return h("label", {}, `${label} `, h("input", { type: "text", size: 8, value: String(chosen[name]), onchange, ...more }));
  };
  return h(
    "div",
    { class: "row actions" },
    field("Margin per unit, for the payback", "margin", readMargin, { inputmode: "decimal" }),
    field("Currency", "currency", String, { maxlength: 12 }),
  );
}

function readMargin(text) {
  const margin = readNumber(text);
  if (!(margin >= 1e-6 && margin <= 1e12)) throw new Refused("It must be from a millionth to a million million.");
  return margin;
}

function progress(own) {
  const { job, isSilent, isStopping } = own;
  const running = isStopping ? "Stopping…" : job?.status === "running" ? `${KINDS[job.kind]} under way…` : "Fetching the result…";
  const state = isSilent
    ? "The service does not answer; trying again…"
    : job?.status === "queued"
      ? job.waiting && job.waiting.code !== "turn"
        ? `The job has not started. ${job.waiting.detail}`
        : "Waiting for a worker…"
      : running;
  const cancel = () => {
    own.isStopping = true;
    redraw();
    callJson(`v1/jobs/${own.id}/cancel`, { method: "POST" })
      .catch(complain("The job cannot be stopped."))
      .finally(() => (own.isStopping = false));
  };
  return h(
    "div",
    { id: "working" },
    h(
      "p",
      { class: "row" },
      h("span", { id: "state", role: "status" }, state),
      h("progress", { max: 1, value: job?.progress, "aria-label": "Progress" }),
      button("Cancel", cancel, { disabled: isStopping }),
    ),
    h("p", { class: "hint" }, "Cancel keeps the best result so far. The job goes on if you leave: it is under Scenarios."),
  );
}

function basis({ id, job, request }) {
  const { line, edits, goal = "min_cycle_time" } = request;
  const { found, pins = pinsIn(request) } = noteOn(id);
  const start = found?.cycleTime ? `, at ${figure(found.cycleTime)} ${unitOf(line)} and a cost of ${figure(found.cost)}` : "";
  const held = pins.length ? `, and kept ${count(pins.length, "pinned change")}` : "";
  return h(
    "div",
    { class: "actions" },
    job.status === "cancelled" &&
      h("p", { class: "warnings" }, "This job was cancelled. The result is the best that it had by then."),
    Boolean(job.result.plan && (found || edits?.length)) &&
      h(
        "p",
        { id: "searched", class: "note" },
        `This went on from the board${start}${held}. `,
        found &&
          (found.isProven ? "From there, no plan meets the goal better. " : "It stopped before it proved this plan the best. "),
        "Gain, cost and changes below are against the line as it stands, and include those made by hand.",
        job.kind === "solve" && (found?.asked.goal ?? goal) === "min_cycle_time" && pinsAtBottleneck(job.result.plan, pins),
      ),
    draft &&
      !isSameLine(line, draft.work.line) &&
      h(
        "p",
        { id: "stale", class: "hint" },
        "This result is not for the line on the board: that is another line, or has been edited since.",
      ),
  );
}

function pinsAtBottleneck({ stations, bottlenecks }, pins) {
  const slowest = stations.filter(({ id }) => bottlenecks.flat().includes(id));
  const ids = pins.filter((pin) => slowest.some(({ tasks }) => tasks.some(({ id }) => id === pin)));
  return ids.length > 0 && ` Pinned at a station that sets the pace, and so perhaps in the way: ${ids.slice(0, 12).join(", ")}.`;
}

// A plan for the line at hand is one more edit. Any other line is opened beside it.
async function editOnBoard({ id, job, request }) {
  const { pins = pinsIn(request) } = noteOn(id);
  const isPinned = (task) => pins.includes(task);
  const [{ plan }, stored] = [job.result, job.line_id ? { id: job.line_id } : undefined];
  if (job.kind === "fit") {
    if (!begin(workFrom(job.result.line, {}, plan, isPinned), questionOf("solve", {}), stored)) return;
  } else if (draft && isSameLine(request.line, draft.work.line)) {
    if (plan && edit("a result's plan put on the board", (work) => takePlan(work, plan, isPinned)))
      say("The plan is on the board. Undo brings back what was there.");
  } else if (!begin(workFrom(await inOneForm(request.line), request, plan, isPinned), questionOf(job.kind, request), stored))
    return;
  go("line");
}

const simulate = oneAtATime(async ({ job, request }) => {
  const { line, absent } = request;
  const hasBaseline = stands(await inOneForm(line), absent?.map(String));
  const rules = [...(hasBaseline ? ["none"] : []), "cyclic", "threshold", "workload"];
  const label = `Simulation of ${job.label ?? "a plan"}`.slice(0, 200);
  const { cycle_time, demand, horizon } = request;
  const takt = request.goal === "max_profit" ? {} : { cycle_time, demand, horizon };
  go((await submit("simulate", { line, absent, ...takt, plan: job.result.plan, rules, label }, { lineId: job.line_id })).id);
});

function onReportClick(event) {
  const point = event.composedPath().find((node) => node.dataset?.cycleTime);
  if (point) showPoint(point);
}

const showPoint = oneAtATime(async (point) => {
  const own = shown;
  const cycleTime = Number(point.dataset.cycleTime);
  const kept = Object.fromEntries(SEARCH_OPTIONS.map((name) => [name, own.request[name]]));
  const label = `Least cost for ${figure(cycleTime)} ${unitOf(own.request.line)}`;
  const job = await submit(
    "solve",
    { ...kept, goal: "min_cost", cycle_time: cycleTime, label },
    { lineId: own.job.line_id },
  ).catch(complain("This point's plan cannot be made."));
  if (!job || shown !== own || !$("#report")) return;
  const frontier = own.job.result.frontier ? own.id : own.frontier;
  // Back leads from any point to the frontier.
  history[own.job.result.frontier ? "pushState" : "replaceState"](
    { isPoint: true },
    "",
    `#${[job.id, frontier].filter(Boolean).join("/")}`,
  );
  enter(job.id, frontier);
});
