// The controls that label a job and keep it from expiring.

import { callJson, sending } from "../api.js";
import { h } from "../dom.js";
import { complain } from "../problem.js";
import { redraw, say } from "../screen.js";
import { KINDS } from "../words.js";

export const titleOf = (job) => job.label ?? KINDS[job.kind];

async function change(job, field, value, success) {
  const old = job[field];
  job[field] = value;
  try {
    await callJson(`v1/jobs/${job.id}`, sending("PATCH", { [field]: value }));
    say(success);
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

export const keepBox = (job, name) =>
  h("input", {
    type: "checkbox",
    "aria-label": name,
    checked: job.keep,
    onchange: ({ target: { checked } }) =>
      change(job, "keep", checked, checked ? "Kept: it will not expire." : "No longer kept: it will expire."),
  });
