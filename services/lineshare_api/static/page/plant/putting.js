// Putting a result's design to work on a stored line.

import { callJson, sending } from "../api.js";
import { button, h, oneAtATime, options } from "../dom.js";
import { LIVE_RULES } from "../fields.js";
import { figure } from "../figures.js";
import { problemBox } from "../problem.js";
import { focusOn, go, redraw } from "../screen.js";
import { CHOICES, problemsOf } from "../words.js";
import { linePath, lines, lineTitle, refresh } from "./lines.js";

// {jobId, line, run, stamp, confirm, error}
let form = null;

export async function showPutting(job) {
  await refresh();
  form = { jobId: job.id, line: lines.find(({ id }) => id === job.line_id)?.id ?? "", run: "", stamp: "leave", confirm: false };
  focusOn("#putting select");
}

function close() {
  form = null;
  redraw();
}

function runsOf({ result, headline }) {
  const runs = (result.runs ?? [result.simulated, result.card_run, result.pattern_run]).filter((run) =>
    LIVE_RULES.includes(run?.rule),
  );
  const hasSizes = new Set(result.runs?.map(({ buffer }) => buffer)).size > 1;
  const choice = ({ rule, buffer, cycle_time }) => [
    JSON.stringify({ rule, ...(hasSizes && { buffer }) }),
    `${CHOICES.rules[rule]}${hasSizes ? `, buffers of ${buffer ?? "any size"}` : ""}: ${figure(cycle_time.mean)} ${headline.time_unit}`,
  ];
  return [...new Map(runs.map(choice).toReversed())].toReversed();
}

const put = oneAtATime(async () => {
  const own = form;
  const wishes = { job: own.jobId, stamp: own.stamp, confirm: own.confirm, ...JSON.parse(own.run || "{}") };
  try {
    await callJson(`${linePath(own.line)}/operation`, sending("PUT", wishes));
    close();
    go(`floor/${encodeURIComponent(own.line)}`);
  } catch (error) {
    own.error = error;
    focusOn("#putting-problem");
  }
});

export function putting(job) {
  if (form?.jobId !== job.id) return null;
  if (!lines.length)
    return h(
      "p",
      { id: "putting", class: "note" },
      "A design works on a stored line. Under Line, press “Store for the plant…” first.",
    );
  const set = (name, property) => (event) => {
    form[name] = event.target[property];
    redraw();
  };
  const choose = (label, name, pairs) =>
    h(
      "label",
      { class: "wide" },
      label,
      h("select", { name, value: form[name], required: name === "line", onchange: set(name, "value") }, options(pairs)),
    );
  const onsubmit = (event) => {
    event.preventDefault();
    put();
  };
  return h(
    "form",
    { id: "putting", class: "note actions", onsubmit },
    h(
      "div",
      { class: "fields" },
      choose("Stored line", "line", [["", "Choose one"], ...lines.map(({ id }) => [id, lineTitle(id)])]),
      choose("Rule", "run", [
        ["", job.kind === "recommend" ? "The recommended one" : "The fastest that keeps or passes"],
        ...runsOf(job),
      ]),
      choose("A unit's last scan at a station comes", "stamp", [
        ["leave", "as it leaves"],
        ["finish", "as its work is finished"],
      ]),
      h(
        "label",
        { class: "check wide" },
        h("input", { type: "checkbox", checked: form.confirm, onchange: set("confirm", "checked") }),
        " A shared task is owed until a station confirms it",
      ),
    ),
    lines.find(({ id }) => id === form.line)?.operating &&
      h("p", {}, "This takes the place of the design that is at work now. Units in the line keep their decisions."),
    h("div", { class: "row" }, h("button", { class: "primary" }, "Put to work"), button("Cancel", close)),
    form.error && problemBox("putting-problem", "The design was not put to work.", problemsOf(form.error)),
  );
}
