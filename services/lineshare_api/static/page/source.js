// Steps 1 and 2: getting a file or pasted cells read, and showing how they were read.

import { call, callJson } from "./api.js";
import { $, button, detailsOf, listItems, make, reveal, showProblem } from "./dom.js";

// Each import option on the form: its label, and its choices where they are fixed.
const OPTIONS = {
  sheet: ["Sheet"], product: ["Product"], time_unit: ["Time unit", "s", "min", "h", "tmu", "cmin", "ms"],
  time_column: ["Time column"], id_column: ["Id column"], name_column: ["Name column"],
  station_column: ["Station column"], predecessors_column: ["Predecessors column"],
  deviation_column: ["Deviation column"], share_cost_column: ["Share cost column"],
  move_cost_column: ["Move cost column"], product_column: ["Product column"],
  quantity_column: ["Divide times by"], frequency_column: ["Multiply times by"],
  header_row: ["Row of headers"], skip_rows: ["Leave out rows"], station_order: ["Order stations by", "rows", "numbers"],
  decimal: ["Decimal mark", "point", "comma"], clock: ["1:30 means", "mm:ss", "h:mm"], encoding: ["Encoding"],
  separator: ["Separator", "comma", "semicolon", "tab", "pipe", "space"], keep_rows: ["Keep rows"],
  hidden_rows: ["Hidden rows", "skip", "read"], repeated_rows: ["Rows of one name", "mean", "tasks"],
  skip_sheets: ["Leave out sheets"], matrix: ["Precedence matrix", "row_first", "column_first"],
  model_columns: ["Models' columns"], model_mix: ["Model mix"], observation_columns: ["Observations' columns"],
  station_columns: ["Stations' columns"], worker_columns: ["Workers' columns"], rating_column: ["Rating column"],
  allowance_column: ["Allowance column"], operators_column: ["Operators column"], needs_column: ["Machine column"],
  capacity_column: ["Capacity column"], successors_column: ["Successors column"], sequence_column: ["Sequence column"],
  unit_column: ["Unit column"], cv_column: ["cv column"], shareable_column: ["Shareable column"],
  pinned_column: ["Pinned column"], deleted_column: ["Deleted column"], fixed_column: ["Fixed time column"],
};
const LABELS = { ...OPTIONS, cycle_time: ["Target cycle time"] };
const HINTS = { skip_rows: "such as 7, 12-15", keep_rows: "such as 2", model_mix: "such as 60, 40" };
const UNITS = { s: "seconds", min: "minutes", h: "hours", tmu: "TMU" };

let source = null;
let onLine;
let latest = 0;

export function start(lineHandler) {
  onLine = lineHandler;
  $("#choose").onclick = () => $("#file").click();
  $("#file").onchange = ({ target }) => {
    if (target.files.length) open(target.files[0], target.files[0].name);
    target.value = "";
  };
  $("#paste").onsubmit = (event) => {
    event.preventDefault();
    open($("#cells").value, "Pasted cells");
  };
  $("#options").onsubmit = (event) => {
    event.preventDefault();
    const kept = Object.entries({ ...source.options, ...Object.fromEntries(new FormData(event.target)) });
    read(Object.fromEntries(kept.filter(([, value]) => value.trim())));
  };
  $("#template").onclick = () => saveTemplate().catch((error) => {
    $("#check").hidden = false;
    showProblem($("#import-problem"), "The download failed.", detailsOf(error));
  });
  acceptDrops();
  offerExamples();
}

async function saveTemplate() {
  const href = URL.createObjectURL(await (await call("v1/lines/template")).blob());
  make("a", { href, download: "line-template.xlsx" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function acceptDrops() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      const [file] = event.dataTransfer.files;
      if (type === "drop" && file) open(file, file.name);
    });
  }
}

async function offerExamples() {
  const offer = (name) => {
    const [stem, suffix] = name.replaceAll("_", " ").split(".");
    const label = stem[0].toUpperCase() + stem.slice(1) + (suffix === "json" ? "" : ` (${suffix.toUpperCase()})`);
    return button(label, async () => open(await (await call(`examples/${name}`)).blob(), name));
  };
  $("#examples").append(...(await callJson("examples")).map(offer));
}

function open(body, filename) {
  source = { body, filename, options: {}, answer: null };
  $("#how").open = false;
  read({});
}

// For a line that comes from a job, with no file behind it.
export function showWithoutFile(line) {
  latest += 1;
  source = null;
  clear(describe(line));
  $("#how").hidden = true;
}

function clear(status) {
  $("#check").hidden = false;
  $("#reading").textContent = status;
  $("#import-problem").replaceChildren();
  $("#warnings").replaceChildren();
  $("#takt").replaceChildren();
}

async function read(options) {
  const turn = ++latest;
  source.options = options;
  clear(`Reading ${source.filename}…`);
  const query = new URLSearchParams({ ...options, filename: source.filename });
  const request = { method: "POST", body: source.body, headers: { "Content-Type": "application/octet-stream" } };
  const answer = await callJson(`v1/lines/import?${query}`, request).catch((error) => error);
  if (turn !== latest) return;
  if (answer instanceof Error) {
    clear("");
    const asks = answer.choices?.length;
    const details = detailsOf(answer).map((text) => withLabels(asks ? text.replace(/Set the option .*/, "Choose one:") : text));
    const title = `${source.filename}: ${asks ? "a choice is needed" : "this cannot be read yet"}.`;
    showProblem($("#import-problem"), title, details, remedies(answer));
    onLine(null);
  } else {
    source.answer = answer;
    clear(describe(answer.line));
    if (answer.headers) $("#reading").append(...provenance(answer));
    $("#warnings").append(...listItems(answer.warnings.map(withLabels)));
    if (answer.takt) offerTakt(answer.takt, answer.line.time_unit);
    onLine(answer.line);
  }
  $("#how").hidden = !(answer instanceof Error || answer.headers);
  offerOptions();
  reveal($("#check-title"));
}

// A takt belongs to the question, so it is applied only on request.
function offerTakt(takt, unit) {
  $("#takt").append(button(`Use ${takt.toLocaleString("en")} ${unit} as the target cycle time`, () => {
    const { goal, cycle_time: target } = $("#question").elements;
    if (goal.value !== "min_stations") goal.value = "min_cost";
    target.value = takt;
    goal.dispatchEvent(new Event("change", { bubbles: true }));
    reveal($("#ask-title"));
  }));
}

function remedies(error) {
  const pointers = error.errors?.map((fault) => fault.pointer.split("/").slice(1)) ?? [];
  const retry = (label, more) => button(label, () => read({ ...source.options, ...more }));
  const option = pointers[0]?.[0];
  const buttons = (error.choices ?? []).slice(0, 200).map((choice) => retry(choice, { [option]: choice }));
  if (option === "product") buttons.push(retry("All rows are one line", { product_column: "none" }));
  const rows = [...new Set(pointers.filter(([first]) => first === "rows").map(([, row]) => row))];
  if (rows.length && rows.length <= 20 && !error.choices?.length) {
    const skip_rows = [source.options.skip_rows, ...rows].filter(Boolean).join(",");
    buttons.push(retry(`Leave out ${rows.length > 1 ? "rows" : "row"} ${rows.join(", ")}`, { skip_rows }));
  }
  return make("div", { className: "row" }, ...buttons);
}

function describe(line) {
  const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  const work = line.tasks.reduce((sum, task) => sum + task.time, 0).toLocaleString("en");
  const stations = line.stations.length ? `at ${count(line.stations.length, "station")}` : "with no stations yet";
  return `${line.name ?? "The line"}: ${count(line.tasks.length, "task")} ${stations}, ${work} ${line.time_unit} of work per unit.`;
}

function provenance(answer) {
  const columns = Object.entries(answer.columns).map(([role, header]) => `${role.replaceAll("_", " ")} from “${header}”`);
  const unused = answer.unused_columns.length ? ` Not used: ${answer.unused_columns.join(", ")}.` : "";
  const sheet = answer.sheet ? `Sheet “${answer.sheet}”. ` : "";
  const unit = UNITS[answer.time_unit] ?? answer.time_unit;
  return [make("br"), make("small", {}, `${sheet}Times in ${unit}. Took ${columns.join(", ")}.${unused}`)];
}

// The service's messages name options as programs do.
function withLabels(message) {
  return message.replace(/“[^”]*”|(?<=option )\w+|\b[a-z]+_[a-z_]+\b/g, (word) => (Object.hasOwn(LABELS, word) ? `“${LABELS[word][0]}”` : word));
}

function offerOptions() {
  const { options, answer } = source;
  const field = ([name, [label, ...fixed]]) => {
    const [, role] = name.match(/(.*)_column$/) ?? [];
    const columns = role && answer?.headers && [...answer.headers, ...(role === "time" ? [] : ["none"])];
    const choices = columns || (name === "sheet" && answer?.sheets) || fixed;
    const found = !options[name] && (role ? answer?.columns[role] : answer?.[name]);
    const automatic = found ? `${found} (found)` : "automatic";
    const offered = [...new Set([...choices, options[name] ?? choices[0]])].map((choice) => new Option(choice, choice));
    const control = choices.length
      ? make("select", { name }, new Option(automatic, ""), ...offered)
      : make("input", { name, placeholder: HINTS[name] ?? (name.endsWith("_columns") ? "such as C,D or C:H" : automatic) });
    control.value = options[name] ?? "";
    const foreign = answer?.sheet ? ["encoding", "separator"] : ["sheet", "skip_sheets"];
    return make("label", { hidden: Boolean(answer) && foreign.includes(name) }, label, control);
  };
  $("#options .fields").replaceChildren(...Object.entries(OPTIONS).map(field));
}
