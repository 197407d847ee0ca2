// The view Scenarios: all of the plant's jobs, a page at a time.

import { call, callJson } from "../api.js";
import { button, h, options } from "../dom.js";
import { figure, moment } from "../figures.js";
import { lineInAddress, lines, lineTitle, refresh } from "../plant/lines.js";
import { complain, problemBox } from "../problem.js";
import { go, redraw } from "../screen.js";
import { KINDS, problemsOf } from "../words.js";
import { keepBox, labelInput, marksOf, titleOf } from "./labels.js";
import { isUnderWay } from "./running.js";

const PAGE_SIZE = 25;
const DAY = 24 * 3600e3;
const REFRESH_SECONDS = 2;
const ticked = new Set();
const filters = { keep: false, label: "", since: "", line_id: "" };
// Those of the pages up to the one on show.
let cursors = [];
let page = {};
let turn = 0;

export function enter() {
  [cursors, page, filters.line_id] = [[], {}, lineInAddress()];
  refresh();
  list();
}

async function list() {
  const own = ++turn;
  const since = filters.since && new Date(`${filters.since}T00:00`).toJSON();
  const query = Object.entries({ ...filters, since, expiry: true, limit: PAGE_SIZE, cursor: cursors.at(-1) }).filter(
    ([, value]) => value,
  );
  const answer = await callJson(`v1/jobs?${new URLSearchParams(query.map(([name, value]) => [name, `${value}`]))}`).catch(
    (error) => ({ error }),
  );
  if (own !== turn) return;
  page = answer;
  redraw();
  if (page.jobs?.some(isUnderWay))
    setTimeout(() => own === turn && location.hash.startsWith("#scenarios") && list(), REFRESH_SECONDS * 1000);
}

function turnTo(path, changes = {}) {
  cursors = path;
  Object.assign(filters, changes);
  list();
}

export function view() {
  const { jobs, error, next_cursor: next } = page;
  const filter = (name, type) => ({
    type,
    value: filters[name],
    onchange: ({ target }) => turnTo([], { [name]: target.value.trim() }),
  });
  const untick = () => {
    ticked.clear();
    redraw();
  };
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
          h("h2", { id: "title", tabindex: -1 }, "Scenarios"),
          h("p", {}, "Every job is one. Tick two or more to compare them. Those that you do not keep expire."),
        ),
        ticked.size > 0 && button("Untick all", untick),
        button(`Compare${ticked.size ? ` ${ticked.size}` : ""}`, () => go(`compare/${[...ticked].join("/")}`), {
          id: "compare",
          class: "primary",
          disabled: ticked.size < 2,
        }),
      ),
      h(
        "div",
        { class: "fields" },
        lines.length > 0 &&
          h(
            "label",
            {},
            "Stored line",
            h(
              "select",
              { value: filters.line_id, onchange: ({ target }) => go(`scenarios/${encodeURIComponent(target.value)}`) },
              options([["", "all"], ...lines.map(({ id }) => [id, lineTitle(id)])]),
            ),
          ),
        h("label", {}, "With exactly this label", h("input", filter("label", "text"))),
        h("label", {}, "Since", h("input", filter("since", "date"))),
        h(
          "label",
          { class: "check" },
          h("input", { type: "checkbox", checked: filters.keep, onchange: ({ target }) => turnTo([], { keep: target.checked }) }),
          " Kept only",
        ),
      ),
      error && problemBox("job-problem", "The scenarios cannot be listed.", problemsOf(error)),
      jobs &&
        (jobs.length
          ? table(jobs)
          : h(
              "p",
              {},
              Object.values(filters).some(Boolean)
                ? "No scenario fits these filters."
                : "There are none yet. Open a line, and press Run.",
            )),
      (cursors.length > 0 || next) &&
        h(
          "p",
          { class: "row" },
          button("Newer", () => turnTo(cursors.slice(0, -1)), { disabled: !cursors.length }),
          `Page ${cursors.length + 1}`,
          button("Older", () => turnTo([...cursors, next]), { disabled: !next }),
        ),
    ),
  ];
}

function table(jobs) {
  const headings = ["Compare", "Label", "Line", "Kind", "Cycle time", "Cost", "Stations", "Made", "Expires", "Keep", "Actions"];
  const groups = Map.groupBy(jobs, (job) => job.line_id);
  const heading = (id) =>
    h("tr", {}, h("th", { scope: "rowgroup", colspan: headings.length }, id ? lineTitle(id) : "Lines that are not stored"));
  return h(
    "div",
    { class: "scroll tall" },
    h(
      "table",
      { id: "jobs", class: "list" },
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          headings.map((heading) => h("th", { class: ["Cycle time", "Cost", "Stations"].includes(heading) && "n" }, heading)),
        ),
      ),
      [...groups].map(([id, own]) => h("tbody", {}, (id || groups.size > 1) && heading(id), own.map(row))),
    ),
  );
}

// The hour matters only near today.
function when(time) {
  const date = new Date(time);
  if (Math.abs(date.getTime() - Date.now()) > DAY) return date.toLocaleDateString(undefined, { dateStyle: "medium" });
  return date.toLocaleString(undefined, { weekday: "short", hour: "numeric", minute: "numeric" });
}

function row(job) {
  const { id, headline } = job;
  const title = titleOf(job);
  const onchange = ({ target }) => {
    ticked[target.checked ? "add" : "delete"](id);
    redraw();
  };
  return h(
    "tr",
    { key: id },
    h(
      "td",
      {},
      h("input", {
        type: "checkbox",
        "aria-label": `Compare ${title}`,
        checked: ticked.has(id),
        disabled: !headline || job.kind === "fit",
        onchange,
      }),
    ),
    h("td", {}, labelInput(job, `Label of ${title}`)),
    h(
      "td",
      { class: "name" },
      job.line_name ?? "Unnamed line",
      job.line_id && h("small", {}, job.line_version ? ` version ${job.line_version}` : " variant"),
    ),
    h("td", { class: "kind" }, KINDS[job.kind], marksOf(job)),
    h(
      "td",
      { class: "n" },
      headline?.cycle_time ? `${figure(headline.cycle_time)} ${headline.time_unit}` : headline ? "no plan" : "–",
    ),
    h("td", { class: "n" }, figure(headline?.cost)),
    h("td", { class: "n" }, figure(headline?.stations)),
    h("td", { title: moment(job.created_at) }, when(job.created_at)),
    h(
      "td",
      { title: job.expires_at && moment(job.expires_at) },
      job.keep ? "never" : job.expires_at ? when(job.expires_at) : "–",
    ),
    h("td", {}, keepBox(job, `Keep ${title}`, list)),
    h(
      "td",
      {},
      h("a", { href: `#${id}`, "aria-label": `Open ${title}` }, "Open"),
      button("Delete", () => erase(job), { class: "link", "aria-label": `Delete ${title}` }),
    ),
  );
}

async function erase(job) {
  if (!confirm(`Delete “${titleOf(job)}” for everyone at the plant? This cannot be undone.`)) return;
  await call(`v1/jobs/${job.id}`, { method: "DELETE" }).catch(complain("It cannot be deleted."));
  ticked.delete(job.id);
  list();
}
