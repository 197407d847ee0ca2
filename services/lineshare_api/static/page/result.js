// Step 4: the job's own HTML report, shown in the page with its frontier made clickable.

import { call } from "./api.js";
import { $, button, make } from "./dom.js";

const root = $("#report").attachShadow({ mode: "open" });
const CLICKABLE = `
  [data-cycle-time] { cursor: pointer; }
  circle[data-cycle-time]:hover { fill: #1f5c99; stroke-width: 7; }
  tr[data-cycle-time]:hover { background: #e8f0f8; }
  button { padding: 0; border: 0; background: none; font: inherit; color: #1f5c99; text-decoration: underline; cursor: pointer; }
  @media print { button { display: none; } }`;

function fetchReport({ job, frontier }, format) {
  return call(`v1/jobs/${job.id}/report?${new URLSearchParams({ format, ...(frontier && { frontier }) })}`);
}

export async function load(shown) {
  return new DOMParser().parseFromString(await (await fetchReport(shown, "html")).text(), "text/html");
}

export function show(report, onPoint) {
  root.replaceChildren(report.querySelector("style"), make("style", {}, CLICKABLE), report.querySelector("article"));
  for (const point of root.querySelectorAll("#frontier [data-cycle-time]")) {
    point.onclick = () => onPoint(Number(point.dataset.cycleTime));
    if (point.matches("tr:not(.picked)")) point.lastElementChild.append(button("Show plan", null));
  }
  root.querySelector("#frontier .aside")?.append(make("b", {}, " Click a point to see its plan."));
  $("#result").hidden = false;
}

// After a click on the frontier: the new loads come into view, and the keyboard stays at the point.
export function revealLoads() {
  root.querySelector("#loads")?.scrollIntoView();
  Object.assign(root.querySelector(".picked") ?? $("#result-title"), { tabIndex: -1 }).focus({ preventScroll: true });
}

export async function download(shown, format) {
  const response = await fetchReport(shown, format);
  const [, name] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
