// Getting a file or pasted cells read, and telling how they were read.

import { callJson } from "../api.js";
import { $, bullets, button, options as choicesOf, h } from "../dom.js";
import { draft, edit } from "../draft/draft.js";
import { shelf } from "../draft/shelf.js";
import { taktOf, unitOf } from "../draft/takt.js";
import { count, figure } from "../figures.js";
import { problemBox } from "../problem.js";
import { focusOn, go, redraw } from "../screen.js";
import { inWords, problemsOf } from "../words.js";
import { IMPORT_OPTIONS } from "./options.js";
import { beginWith, isUnfinished } from "./saving.js";
import { sheetView } from "./sheet.js";

const HINTS = { skip_rows: "such as 7, 12-15", keep_rows: "such as 2", model_mix: "such as 60, 40" };
const UNITS = { s: "seconds", min: "minutes", h: "hours", tmu: "TMU" };
const MOST_CHOICES = 200;
const MOST_ROWS_TO_SKIP = 20;

const KEPT = `lineshare-reading:${location.pathname}`;
const mappings = shelf("mapping");

// The last try: {body, filename, options, edits, kind, answer, error, draftId}. `edits` is the part of the mapping that the
// user has stated, `kind` stands for the file's headers, and `answer` is that of the last success with this file.
// All but the body and the error survives a reload.
let source = JSON.parse(sessionStorage.getItem(KEPT));

export function open(body, filename) {
  const isAskedFor = source?.lacksFile && source.filename === filename;
  return read(isAskedFor ? { ...source, body } : { body, filename, options: {}, edits: {} });
}

async function read({ body, filename, options, edits, kind, answer, error, draftId }) {
  source = { body, filename, options, edits, kind, answer, error, draftId, isReading: true };
  const own = source;
  if (kind) redraw();
  else go("open");
  // A browser reads a file anew each time, and refuses one that has changed on disk.
  const bytes = body && (await new Response(body).arrayBuffer().catch(() => null));
  const content = bytes && new Blob([bytes]);
  if (content) await send(own, content);
  else own.lacksFile = true;
  own.isReading = false;
  if (own !== source) return;
  if (own.error || own.lacksFile) {
    go("open");
    focusOn("#import-problem");
  }
  redraw();
}

async function send(own, content) {
  const form = new FormData();
  form.append("file", content);
  if (Object.keys(own.edits).length) form.append("mapping", JSON.stringify(own.edits));
  const query = new URLSearchParams({ ...own.options, filename: own.filename });
  try {
    own.answer = await callJson(`v1/lines/import?${query}`, { method: "POST", body: form });
    own.error = null;
  } catch (error) {
    own.error = error;
  }
  const { mapping, grid } = own.error ?? own.answer;
  if (mapping && !own.kind) {
    own.kind = JSON.stringify(mapping.columns?.map(({ header }) => header) ?? grid.rows[0].cells);
    own.edits = mappings.get(own.kind)?.edits ?? {};
    if (Object.keys(own.edits).length) return send(own, content);
  }
  const json = grid ? null : await new Response(content).json().catch(() => null);
  if (own.error && !isUnfinished(json, own.error.errors)) return;
  if (own === source && beginWith(own.error ? null : own.answer, json)) {
    if (own.error) Object.assign(own, { error: null, answer: { warnings: [] } });
    own.draftId = draft.id;
    remember(own);
    go("line");
  }
}

function remember({ filename, options, edits, kind, answer, draftId }) {
  if (Object.keys(edits).length) mappings.put({ id: kind, format: 1, edits });
  else mappings.remove(kind);
  try {
    sessionStorage.setItem(KEPT, JSON.stringify({ filename, options, edits, kind, answer, draftId }));
  } catch {
    sessionStorage.removeItem(KEPT);
  }
}

// Options that the sheet has controls for become a part of the mapping, so that they do not outrank those.
function sheet({ mapping, grid }) {
  if (!grid) return null;
  const isOnSheet = ([name, _value]) =>
    /_columns?$|^(header_row|sheet|transpose|repeated_rows|time_unit|skip_rows|keep_rows)$/.test(name);
  const given = Object.entries(source.options);
  const isChosen = ({ role, unit }) =>
    given.some(([name]) => name.startsWith(`${role.replace("_time", "")}_column`) || (unit && name === "time_unit"));
  const { sheet, header_row, transpose, rows, columns = [], options } = mapping;
  const stated = columns.filter((each) => isChosen(each) || source.edits.columns?.some(({ column }) => column === each.column));
  const repeats = options.repeated_rows ? { repeated_rows: options.repeated_rows } : {};
  const folded = given.some(isOnSheet) && { sheet, header_row, transpose, rows, columns: stated, options: repeats };
  const others = Object.fromEntries(given.filter((each) => !isOnSheet(each)));
  const change = (edits) => read({ ...source, edits, options: Object.keys(edits).length ? others : {} });
  return sheetView({ mapping, grid }, { ...source.edits, ...folded }, change, source.isReading === true);
}

// For the view Open.
export function readingState() {
  if (source?.isReading && !source.error) return h("p", { role: "status" }, `Reading ${source.filename}…`);
  if (source?.lacksFile)
    return problemBox(
      "import-problem",
      `${source.filename} has changed, or is no longer open. Choose it again; your choices are kept.`,
      [],
      h(
        "p",
        {},
        button("Choose it again", () => $("#file").click()),
      ),
    );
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
    sheet(error),
    optionsForm(),
  );
}

function remedies(error) {
  const pointers = error.errors?.map((fault) => fault.pointer.split("/").slice(1)) ?? [];
  const retry = (label, more) => button(label, () => read({ ...source, options: { ...source.options, ...more } }));
  const option = pointers[0]?.[0];
  const buttons = (error.choices ?? []).slice(0, MOST_CHOICES).map((choice) => retry(choice, { [option]: choice }));
  if (option === "product") buttons.push(retry("All rows are one line", { product_column: "none" }));
  if (pointers.some(([first]) => first === "outside_links"))
    buttons.push(retry("Leave out those links", { outside_links: "skip" }));
  const rows = [...new Set(pointers.filter(([first]) => first === "rows").map(([, row]) => row))];
  if (rows.length && rows.length <= MOST_ROWS_TO_SKIP && !error.choices?.length) {
    const skip_rows = [source.options.skip_rows, ...rows].filter(Boolean).join(",");
    buttons.push(retry(`Leave out ${rows.length > 1 ? "rows" : "row"} ${rows.join(", ")}`, { skip_rows }));
  }
  return h("div", { class: "row" }, buttons);
}

const isJustRead = () => source?.draftId === draft.id && !source.error;

// The notes stand under the board, and may be off the screen.
export function wayToNotes() {
  const notes = isJustRead() ? source.answer.warnings.length : 0;
  const show = () => {
    Object.assign($("#how"), { open: true }).scrollIntoView({ block: "nearest" });
    $("#how summary").focus();
  };
  return notes > 0 && button(`${count(notes, "note")} on the file`, show, { class: "link notes" });
}

// For the view Line, while its line is the one that was just read.
export function readingNotes() {
  if (!isJustRead() || !(source.answer.headers || source.answer.warnings.length)) return null;
  const { answer, filename } = source;
  const { warnings, takt, headers } = answer;
  // A takt belongs to the question, so it is applied only on request.
  // A sheet that was read beyond doubt would only push the tables off the screen.
  const isInDoubt =
    warnings.some((each) => each.includes(" option ")) || Object.keys({ ...source.edits, ...source.options }).length > 0;
  const isAsSaved = answer.board && !answer.mapping?.columns;
  const useTakt = () => edit("the takt", (work) => (work.takt = { time: takt }));
  return h(
    "section",
    {},
    h(
      "details",
      {
        id: "how",
        open: source.isOpen ?? ((warnings.length > 0 && !isAsSaved) || isInDoubt),
        ontoggle: ({ target }) => (source.isOpen = target.open),
      },
      h("summary", {}, `How ${filename} was read`, warnings.length > 0 && `: ${count(warnings.length, "note")}`),
      bullets(warnings.map(inWords), { id: "warnings", class: "warnings" }),
      headers && h("p", { id: "read" }, provenance(answer)),
      headers && h("details", { open: isInDoubt }, h("summary", {}, "The sheet"), sheet(answer)),
      headers && optionsForm(),
    ),
    takt && !taktOf(draft.work) && h("p", {}, button(`Use ${figure(takt)} ${unitOf(answer.line)} as the takt`, useTakt)),
  );
}

function provenance(answer) {
  const { tasks, models = [] } = answer.line;
  const demand = models.reduce((sum, model) => sum + model.demand, 0);
  const timeOf = (task) =>
    task.time ?? models.reduce((sum, { id, demand: own }) => sum + (task.model_times[id] * own) / demand, 0);
  const work = `${figure(tasks.reduce((sum, task) => sum + timeOf(task), 0))} ${unitOf(answer.line)} of work`;
  return `${count(tasks.length, "task")} with ${work}. The file's times were read in ${UNITS[answer.time_unit] ?? answer.time_unit}.`;
}

function optionsForm() {
  const onsubmit = (event) => {
    event.preventDefault();
    const given = Object.entries({ ...source.options, ...Object.fromEntries(new FormData(event.target)) });
    read({ ...source, options: Object.fromEntries(given.filter(([, value]) => value.trim())) });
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
