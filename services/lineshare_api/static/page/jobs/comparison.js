// The view of scenarios side by side.

import { callJson } from "../api.js";
import { button, h } from "../dom.js";
import { inOneForm } from "../draft/files.js";
import { moment } from "../figures.js";
import { problemBox } from "../problem.js";
import { Refused } from "../refused.js";
import { redraw } from "../screen.js";
import { problemsOf } from "../words.js";
import { inputRows, loadRows, placeRows, resultRows } from "./differences.js";
import { marksOf, titleOf } from "./labels.js";
import { noteOn } from "./notes.js";

const FIRST_ROWS = 12;
let shown;

export async function enter(...ids) {
  shown = { scenarios: [], unfolded: new Set() };
  /** @type {Record<string, any>} */
  const own = shown;
  try {
    for (const id of ids) own.scenarios.push(await scenario(id));
    own.parts = [
      ["results", "Results", resultRows(own.scenarios), Infinity],
      ["inputs", "Inputs that differ", inputRows(own.scenarios), FIRST_ROWS],
      ["loads", "Load of each station, by the plan", loadRows(own.scenarios), FIRST_ROWS],
      ["places", "Tasks that the plans place differently", placeRows(own.scenarios), FIRST_ROWS],
    ];
  } catch (error) {
    own.error = error;
  }
  redraw();
}

async function scenario(id) {
  const [job, request] = await Promise.all([callJson(`v1/jobs/${id}`), callJson(`v1/jobs/${id}/request`)]);
  if (!job.result) throw new Refused(`“${titleOf(job)}” has no result.`);
  return { job, request, line: await inOneForm(request.line), found: noteOn(id).found };
}

export function view() {
  const { scenarios, parts, error } = shown;
  const heading = ({ job }) =>
    h(
      "th",
      { scope: "col" },
      h("a", { href: `#${job.id}` }, titleOf(job)),
      marksOf(job),
      h("small", {}, `${job.line_name ?? "Unnamed line"} · ${moment(job.created_at)}`),
      job.result.plan &&
        h("a", { href: `#cards/${job.id}`, class: "minor", "aria-label": `Station cards of ${titleOf(job)}` }, "Station cards"),
    );
  return [
    h(
      "section",
      {},
      h(
        "div",
        { class: "row heading" },
        h(
          "div",
          {},
          h("h2", { id: "title", tabindex: -1 }, "Side by side"),
          h("p", {}, "What differs from the first column is in bold, on a tint."),
        ),
        h("a", { href: "#scenarios" }, "All scenarios"),
      ),
      error && problemBox("job-problem", "These cannot be compared.", problemsOf(error)),
      parts &&
        h(
          "div",
          { class: "scroll tall" },
          h(
            "table",
            { id: "comparison", class: "list", style: `min-width: ${8.5 * (scenarios.length + 1)}em` },
            h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Scenario"), scenarios.map(heading))),
            parts.map(part),
          ),
        ),
    ),
  ];
}

function part([id, title, rows, most]) {
  const colspan = shown.scenarios.length + 1;
  const listed = shown.unfolded.has(id) ? rows : rows.slice(0, most);
  const highest = rows.reduce((top, { loads = [] }) => Math.max(top, ...loads), 0);
  const unfold = () => {
    shown.unfolded.add(id);
    redraw();
  };
  const row = ({ title: name, cells, loads }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, name),
      cells.map((text, at) =>
        h(
          "td",
          { class: text !== cells[0] && "differs" },
          loads
            ? h("div", { class: "bar" }, h("span", {}, text), h("i", { style: `width: ${(65 * loads[at]) / highest}%` }))
            : text,
        ),
      ),
    );
  return h(
    "tbody",
    { id },
    h("tr", { class: "part" }, h("th", { scope: "rowgroup", colspan }, title)),
    listed.map(row),
    !rows.length && h("tr", {}, h("td", { colspan }, "None.")),
    listed.length < rows.length &&
      h("tr", {}, h("td", { colspan }, button(`Show all ${rows.length}`, unfold, { class: "link" }))),
  );
}
