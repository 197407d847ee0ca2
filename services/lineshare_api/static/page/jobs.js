// Following a job to its end, and the list of recent ones.

import { callJson } from "./api.js";
import { $, make } from "./dom.js";

const KINDS = { solve: "Plan", simulate: "Simulation", recommend: "Recommendation" };
const WAIT = { Prefer: "wait=1" };
const names = new Map();
let followed = null;

export const submit = (kind, request) =>
  callJson(`v1/jobs/${kind}`, { method: "POST", body: JSON.stringify(request), headers: { ...WAIT, "Content-Type": "application/json" } });

// Stops watching; the job itself goes on, and stays among the recent ones.
export function leave() {
  followed = null;
  $("#working").hidden = true;
}

// The ended job, or null if the page turned to something else meanwhile.
export async function follow(job) {
  const id = (followed = job.id);
  $("#cancel").disabled = false;
  $("#cancel").onclick = () => {
    $("#cancel").disabled = true;
    callJson(`v1/jobs/${id}/cancel`, { method: "POST" }).catch(() => ($("#cancel").disabled = false));
  };
  while (followed === id && ["queued", "running"].includes(job.status)) {
    const running = $("#cancel").disabled ? "Stopping…" : `${KINDS[job.kind]} under way…`;
    $("#state").textContent = job.status === "queued" ? "Waiting for a worker…" : running;
    $("#working progress").value = job.progress;
    if ($("#working").hidden) {
      $("#working").hidden = false;
      $("#cancel").focus({ preventScroll: true });
    }
    try {
      job = await callJson(`v1/jobs/${id}`, { headers: WAIT });
    } catch (error) {
      if (![0, 429, 502, 503, 504].includes(error.status)) throw error;
      $("#state").textContent = "The service does not answer; trying again…";
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
  if (followed !== id) return null;
  leave();
  return job;
}

export async function listRecent() {
  const { jobs } = await callJson("v1/jobs?limit=10");
  $("#recent").hidden = !jobs.length;
  if (!$("#recent").open) return;
  // Only a job's request has its line's name, and requests can be large, so each is fetched once.
  for (const { id } of jobs.filter((job) => !names.has(job.id))) {
    const request = await callJson(`v1/jobs/${id}/request`).catch(() => null);
    names.set(id, request?.line.name ?? "Unnamed line");
  }
  const item = ({ id, kind, status, created_at }) => make("li", {},
    make("a", { href: `#${id}` }, `${names.get(id)}: ${KINDS[kind]}`),
    make("small", {}, ` ${new Date(created_at).toLocaleString()}, ${status}`),
  );
  $("#jobs").replaceChildren(...jobs.map(item));
}
