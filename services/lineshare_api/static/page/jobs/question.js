// The tab Improve: the form that becomes a job.

import { button, h, options } from "../dom.js";
import { hasChanges } from "../draft/arrangement.js";
import { answer, draft, endAnswer } from "../draft/draft.js";
import { editsOf } from "../draft/edits.js";
import { unitOf } from "../draft/takt.js";
import { count } from "../figures.js";
import { problemBox } from "../problem.js";
import { focusOn, redraw } from "../screen.js";
import { showField } from "../tables/showing.js";
import { reasonNote } from "../typing.js";
import { CHOICES, faultInWords, LABELS, problemsOf } from "../words.js";
import { kind, leftOut, numberIn, shownFields, topic, usualLabel, usualLayout } from "./request.js";
import { runQuestion } from "./running.js";

const KINDS = {
  solve: ["Plan", "Which tasks to share or move, by mean times"],
  simulate: ["Simulate", "What a plan gives when times vary"],
  recommend: ["Recommend", "Tasks, rule and buffers chosen together"],
};
let refusal = {};
let isSending = false;

// It holds until the form or the line changes.
const refused = () => (refusal.draft === draft ? refusal.error : undefined);
const settingOf = (setting) => (typeof setting === "function" ? setting() : setting);

export function questionForm() {
  const fields = shownFields();
  const error = refused();
  const kinds = Object.entries(KINDS).map(([value, [title, about]]) =>
    h(
      "label",
      {},
      h("input", {
        type: "radio",
        name: "kind",
        checked: value === kind(),
        onchange: () => answer("kind", value, "the kind of job"),
      }),
      " ",
      h("b", {}, title),
      " ",
      h("small", {}, about),
    ),
  );
  return [
    h(
      "form",
      { id: "question", onsubmit },
      h("fieldset", { class: "kinds" }, h("legend", { class: "unseen" }, "Kind of job"), kinds),
      h("div", { class: "fields" }, fields.filter(({ more }) => !more).map(control)),
      h(
        "details",
        {},
        h("summary", {}, "More options", inUse(fields)),
        h("div", { class: "fields" }, fields.filter(({ more }) => more).map(control)),
      ),
      h("p", { id: "basis", class: "hint" }, basis()),
      h(
        "div",
        { class: "fields" },
        control({ name: "label", type: "text", wide: true, hint: usualLabel, unit: "to find it under Scenarios" }),
        h("button", { id: "run", class: "primary" }, isSending ? "Sending…" : "Run"),
      ),
      error && problemBox("job-problem", "This cannot be run.", error.errors?.map(located) ?? problemsOf(error)),
    ),
  ];
}

function inUse(fields) {
  const used = fields.filter(({ name, more, ticked }) => more && (ticked ? ticked().length : draft.question[name]));
  return used.length > 0 && ` (${used.length} set)`;
}

const located = (fault) => [faultInWords(fault), " ", button("Show", () => showField(fault.pointer), { class: "link" })];

// What the job starts from, and what its gain is measured against.
function basis() {
  const { work } = draft;
  const pins = new Set([...work.places, ...work.line.tasks].filter(({ pinned }) => pinned).map(({ id }) => id)).size;
  const pinned = pins ? ` Pinned, and so left as on the board: ${count(pins, "task")}.` : "";
  const measured = "Gain, cost and the list of changes are against the line as it stands, so they include the board's changes.";
  if (topic() === "simulate")
    return hasChanges(work)
      ? "Simulates the board as it is."
      : "The board has no changes, so this simulates the plan with the shortest cycle time.";
  if (topic() === "given_plan") return `Makes a scenario of the board, with its report and cards. ${measured}`;
  const closed = leftOut().length ? ` Not in use, and so closed: ${count(leftOut().length, "station")}.` : "";
  return hasChanges(work) || (work.order.length && editsOf(work, {}).length)
    ? `Goes on from the board.${pinned}${closed} ${measured}`
    : `Starts from the line as it stands.${pinned}`;
}

function control(field) {
  const { name, of = name, label = LABELS[name], type = "number", unit, wide } = field;
  const typed = draft.question[name];
  const isFaulty = refused()?.errors?.some(({ pointer }) => pointer.split("/")[1] === of);
  const common = { name, "data-pointer": `/${of}`, "aria-invalid": isFaulty ? "true" : null };
  if (type === "ticks") return ticks(field, common);
  if (type === "checkbox") {
    const onchange = ({ target }) => answer(name, target.checked, `“${label}”`);
    return h(
      "label",
      { key: name, class: "check" },
      h("input", { ...common, type, checked: Boolean(typed), onchange }),
      ` ${label}`,
    );
  }
  const choices = CHOICES[name] && Object.entries(CHOICES[name]);
  const oninput = ({ target }) => answer(name, target.value, `“${label}”`, !choices);
  const { value, reason } = type === "number" && !choices && typed ? numberIn(field, typed) : { value: typed, reason: undefined };
  // What is read in another way than it is written is shown as it was read.
  const onchange = () => {
    if (typeof value === "number" && value !== Number(typed)) answer(name, String(value));
    endAnswer();
  };
  const input = choices
    ? h("select", { ...common, value: typed || (name === "layout" ? usualLayout() : choices[0][0]), oninput }, options(choices))
    : h("input", {
        ...common,
        type: "text",
        inputmode: type === "number" && "decimal",
        autocomplete: "off",
        value: typed,
        oninput,
        onchange,
        ...(reason && { "aria-invalid": "true" }),
        placeholder: settingOf(field.hint),
        required: settingOf(field.required),
      });
  const words = h("span", {}, label, unit && ` (${unit === "time" ? unitOf(draft.work.line) : unit})`);
  return h(
    "div",
    { key: name, class: wide ? "field wide" : "field" },
    h("label", {}, words, input),
    reasonNote(`answer-${name}`, reason),
  );
}

function ticks({ name, choices, ticked, about }, common) {
  const chosen = ticked();
  const tick = ([value, label]) => {
    const onchange = ({ target }) =>
      answer(
        name,
        choices()
          .map(([each]) => each)
          .filter((each) => (each === value ? target.checked : chosen.includes(each))),
        `“${LABELS[name]}”`,
      );
    return h("label", {}, h("input", { ...common, type: "checkbox", checked: chosen.includes(value), onchange }), ` ${label}`);
  };
  return h(
    "fieldset",
    { key: name, class: "ticks" },
    h("legend", {}, LABELS[name]),
    h("div", {}, choices().map(tick)),
    h("small", {}, about),
  );
}

async function onsubmit(event) {
  event.preventDefault();
  if (isSending) return;
  [isSending, refusal] = [true, {}];
  redraw();
  try {
    await runQuestion();
  } catch (error) {
    refusal = { draft, error };
    focusOn("#job-problem");
  }
  isSending = false;
  redraw();
}
