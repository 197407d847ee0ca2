// The controls that label a job and keep it from expiring.

import { callJson, sending } from "../api.js";
import { h } from "../dom.js";
import { count } from "../figures.js";
import { complain } from "../problem.js";
import { redraw, say } from "../screen.js";
import { KINDS } from "../words.js";

const STATES = { queued: "waiting", running: "under way", failed: "failed", cancelled: "cancelled" };

// What a reader must know before trusting the scenario's figures.
export function marksOf({ status, headline, result }) {
  const broken = headline?.broken_rules ?? result?.violations?.length;
  return [STATES[status], broken && `breaks ${count(broken, "rule")}`]
    .filter(Boolean)
    .map((words) => [" ", h("b", { class: "mark" }, words)]);
}

export const titleOf = (job) => job.label ?? KINDS[job.kind];

async function change(job, field, value, success, then = () => {}) {
  const old = job[field];
  job[field] = value;
  try {
    await callJson(`v1/jobs/${job.id}`, sending("PATCH", { [field]: value }));
    say(success);
    await then();
  } catch (error) {
    job[field] = old;
    complain("The scenario was not changed.")(error);
  }
  redraw();
}

export const labelInput = (job, name = "Label") =>
  h("input", {
    type: "text",
    class: "label",
    "aria-label": name,
    placeholder: "Label",
    maxlength: 200,
    value: job.label,
    title: job.label,
    onchange: ({ target }) => change(job, "label", target.value.trim() || null, "The label is saved."),
  });

export const keepBox = (job, name = undefined, then = undefined) =>
  h("input", {
    type: "checkbox",
    "aria-label": name,
    checked: job.keep,
    onchange: ({ target: { checked } }) =>
      change(job, "keep", checked, checked ? "Kept: it will not expire." : "No longer kept: it will expire.", then),
  });
