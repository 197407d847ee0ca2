// Getting a file or pasted cells read, and telling how they were read.

import { callJson } from "../api.js";
import { bullets, button, h, options as choicesOf } from "../dom.js";
import { begin, draft, edit, workOn } from "../draft/draft.js";
import { tellOfLooseOrder, workFrom } from "../draft/files.js";
import { taktOf, unitOf } from "../draft/takt.js";
import { count, figure } from "../figures.js";
import { questionOf } from "../jobs/request.js";
import { problemBox } from "../problem.js";
import { focusOn, go, redraw } from "../screen.js";
import { inWords, problemsOf } from "../words.js";
import { IMPORT_OPTIONS } from "./options.js";

const HINTS = { skip_rows: "such as 7, 12-15", keep_rows: "such as 2", model_mix: "such as 60, 40" };
const UNITS = { s: "seconds", min: "minutes", h: "hours", tmu: "TMU" };
const MOST_CHOICES = 200;
const MOST_ROWS_TO_SKIP = 20;

// The last try: {body, filename, options, answer, error, draftId}. `answer` is that of the last success with this file.
let source = null;

export const open = (body, filename) => read({ body, filename }, {});

async function read({ body, filename, answer }, options) {
  const own = (source = { body, filename, answer, options, isReading: true });
  go("open");
  const query = new URLSearchParams({ ...options, filename });
  try {
    own.answer = await callJson(`v1/lines/import?${query}`, {
      method: "POST",
      body,
      headers: { "Content-Type": "application/octet-stream" },
    });
    const request = own.answer.headers ? null : await requestIn(body);
    if (own === source && beginWith(own.answer.line, request)) {
      own.draftId = draft.id;
      go("line");
    }
  } catch (error) {
    own.error = error;
    focusOn("#import-problem");
  }
  own.isReading = false;
  redraw();
}

// A JSON file may hold a whole request, with a plan and a takt.
const requestIn = (body) =>
  new Response(body).json().then(
    (content) => content.line && content,
    () => null,
  );

function beginWith(line, request) {
  if (!request) return begin(workOn(line));
  const kind = "rules" in request ? "simulate" : "solve";
  // Its plan and its target are on the board now, and the next question starts afresh from there.
  const question = questionOf(kind, { ...request, goal: request.goal === "given_plan" ? "min_cycle_time" : request.goal });
  const hasBegun = begin(
    workFrom(line, request, request.plan, () => true),
    question,
  );
  if (hasBegun) tellOfLooseOrder(request);
  return hasBegun;
}

// For the view Open.
export function readingState() {
  if (source?.isReading) return h("p", { role: "status" }, `Reading ${source.filename}…`);
  if (!source?.error) return null;
  const { error, filename } = source;
  const asks = error.choices?.length;
  const details = problemsOf(error).map((text, at) => (asks && at === 0 ? `${inWords(error.reason)} Choose one:` : text));
  return h(
    "div",
    {},
    problemBox(
      "import-problem",
      `${filename}: ${asks ? "a choice is needed" : "this cannot be read yet"}.`,
      details,
      remedies(error),
    ),
    optionsForm(),
  );
}

function remedies(error) {
  const pointers = error.errors?.map((fault) => fault.pointer.split("/").slice(1)) ?? [];
  const retry = (label, more) => button(label, () => read(source, { ...source.options, ...more }));
  const option = pointers[0]?.[0];
  const buttons = (error.choices ?? []).slice(0, MOST_CHOICES).map((choice) => retry(choice, { [option]: choice }));
  if (option === "product") buttons.push(retry("All rows are one line", { product_column: "none" }));
  const rows = [...new Set(pointers.filter(([first]) => first === "rows").map(([, row]) => row))];
  if (rows.length && rows.length <= MOST_ROWS_TO_SKIP && !error.choices?.length) {
    const skip_rows = [source.options.skip_rows, ...rows].filter(Boolean).join(",");
    buttons.push(retry(`Leave out ${rows.length > 1 ? "rows" : "row"} ${rows.join(", ")}`, { skip_rows }));
  }
  return h("div", { class: "row" }, buttons);
}

// For the view Line, while its line is the one that was just read.
export function readingNotes() {
  if (source?.draftId !== draft.id) return null;
  const { answer, filename } = source;
  const { warnings, takt, headers } = answer;
  // A takt belongs to the question, so it is applied only on request.
  const useTakt = () => edit("the takt", (work) => (work.takt = { time: takt }));
  return h(
    "div",
    {},
    (headers || warnings.length > 0) &&
      h(
        "details",
        { id: "how", open: source.isOpen ?? warnings.length > 0, ontoggle: ({ target }) => (source.isOpen = target.open) },
        h("summary", {}, `How ${filename} was read`, warnings.length > 0 && `: ${count(warnings.length, "note")}`),
        bullets(warnings.map(inWords), { id: "warnings", class: "warnings" }),
        headers && h("p", {}, h("small", {}, provenance(answer))),
        headers && optionsForm(),
      ),
    takt && !taktOf(draft.work) && h("p", {}, button(`Use ${figure(takt)} ${unitOf(answer.line)} as the takt`, useTakt)),
  );
}

function provenance(answer) {
  const columns = Object.entries(answer.columns).map(([role, header]) => `${role.replaceAll("_", " ")} from “${header}”`);
  const unused = answer.unused_columns.length ? ` Not used: ${answer.unused_columns.join(", ")}.` : "";
  return `${answer.sheet ? `Sheet “${answer.sheet}”. ` : ""}Times in ${UNITS[answer.time_unit] ?? answer.time_unit}. Took ${columns.join(", ")}.${unused}`;
}

function optionsForm() {
  const onsubmit = (event) => {
    event.preventDefault();
    const given = Object.entries({ ...source.options, ...Object.fromEntries(new FormData(event.target)) });
    read(source, Object.fromEntries(given.filter(([, value]) => value.trim())));
  };
  const oninput = ({ target }) => (source.options = { ...source.options, [target.name]: target.value });
  const foreign = !source.answer ? [] : source.answer.sheet ? ["encoding", "separator"] : ["sheet", "skip_sheets"];
  return h(
    "details",
    {},
    h("summary", {}, "Change the sheet, columns or unit"),
    h(
      "form",
      { id: "options", onsubmit, oninput },
      h(
        "div",
        { class: "fields" },
        Object.entries(IMPORT_OPTIONS)
          .filter(([name]) => !foreign.includes(name))
          .map(optionField),
      ),
      h(
        "p",
        {},
        h("button", {}, "Read again"),
        " ",
        h("small", {}, "This opens the file afresh. A line that you have edited stays under Open."),
      ),
    ),
  );
}

function optionField([name, [label, ...fixed]]) {
  const { options, answer } = source;
  const [, role] = name.match(/(.*)_column$/) ?? [];
  const columns = role && answer?.headers && [...answer.headers, ...(role === "time" ? [] : ["none"])];
  const choices = columns || (name === "sheet" && answer?.sheets) || fixed;
  const found = !options[name] && (role ? answer?.columns[role] : answer?.[name]);
  const automatic = found ? `${found} (found)` : "automatic";
  const offered = [...new Set([...choices, options[name] || choices[0]])].map((choice) => [
    choice,
    fixed.length ? choice.replace("_", " ") : choice,
  ]);
  return h(
    "label",
    {},
    label,
    choices.length
      ? h("select", { name, value: options[name] }, choicesOf([["", automatic], ...offered]))
      : h("input", {
          name,
          value: options[name],
          placeholder: HINTS[name] ?? (name.endsWith("_columns") ? "such as C,D or C:H" : automatic),
        }),
  );
}
