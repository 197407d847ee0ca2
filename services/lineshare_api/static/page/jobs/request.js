// The fields of the next job: which belong to which question, and how what is typed becomes a request.

import { board, byId, stands } from "../draft/arrangement.js";
import { draft } from "../draft/draft.js";
import { taktFields, taktOf, targetOf, unitOf, unitsPerHour } from "../draft/takt.js";
import { FIGURES } from "../fields.js";
import { count, figure, SECONDS_IN, trimmed } from "../figures.js";
import { joinList, splitList } from "../lists.js";
import { readNumber } from "../numbers.js";
import { Refused } from "../refused.js";
import { CHOICES, KINDS } from "../words.js";

const FREE = "min_cycle_time min_cost frontier max_profit min_operators";
const SHORT_LABELS = {
  budget: "budget",
  unit_margin: "margin",
  station_count: "stations",
  cv: "cv",
  buffers: "buffers",
  absent: "without",
  closed_stations: "closing",
};
const LONGEST_LABEL = 160;
export const NEED_A_TARGET = ["min_cost", "min_stations", "min_operators"];
export const LIMITS = [...FIGURES.limits.map(({ name }) => name), "closed_stations", "absent"];

export const kind = () => draft.question.kind ?? "solve";
export const topic = () => (kind() === "solve" ? (draft.question.goal ?? "min_cycle_time") : kind());

const hasHomeless = () => draft.work.line.tasks.some(({ station }) => !station);
const hasNoHomes = () => draft.work.line.tasks.every(({ station }) => !station);
// With someone absent, solve chooses anew which stations stand empty.
export const leftOut = () =>
  board().stations.flatMap(({ id, unused, pieces }) => (unused && !pieces.length && !absent().length ? id : []));

export const rules = () =>
  draft.question.rules ?? [...(stands(draft.work.line, absent()) ? ["none"] : []), "cyclic", "threshold", "workload"];
const absent = () => (draft.question.absent ?? []).filter((id) => byId(draft.work.line.workers).has(id));
const closed = () => (draft.question.closed_stations ?? []).filter((id) => byId(draft.work.line.stations).has(id));
export const usualLayout = () => (hasHomeless() || closed().length || leftOut().length ? "rebalance" : "keep");
const layout = () => draft.question.layout || usualLayout();
const hasModels = () => draft.work.line.models?.length > 0;
const runs =
  (...names) =>
  () =>
    names.some((name) => rules().includes(name));
const taktHint = () => (taktOf(draft.work) ? `the takt, ${figure(taktOf(draft.work))}` : "");

// Gives {value, reason}. What is no number goes as typed, for the service to refuse by name.
export function numberIn({ unit }, text) {
  try {
    return { value: readNumber(text, { unit: unit === "time" ? unitOf(draft.work.line) : SECONDS_IN[unit] && unit }) };
  } catch (error) {
    if (error instanceof Refused) return { value: text, reason: error.message };
    throw error;
  }
}

const numberOrText = (text) => (Number.isFinite(Number(text)) ? Number(text) : text);
const numbers = (blank) => ({
  type: "text",
  read: (text) => splitList(text.replace(/\s+/g, ",")).map((item) => (item === blank ? null : numberOrText(item))),
  write: (items) => joinList(items.map((item) => item ?? blank)),
});
const batches = {
  type: "text",
  write: (items) => (Array.isArray(items) ? joinList(items.map(({ model, units }) => `${model} ${units}`)) : ""),
  read: (text) =>
    splitList(text)
      .map((batch) => batch.match(/^(.*?)\s*(\S*)$/))
      .map(([, model, units]) => ({ model, units: numberOrText(units) })),
};

// A limit belongs to every plan and recommendation, but for these.
const NARROWER = {
  max_shared_tasks: { for: `${FREE} min_stations given_plan recommend` },
  max_model_load: { when: hasModels },
};
const limit = ({ name, unit, hint }) => ({ name, for: "solve recommend", unit, hint: hint ?? "no limit", ...NARROWER[name] });

// `for` lists the kinds and goals that a field belongs to, and `when` may narrow that. Those with `more` are folded away.
// A field is a number unless it has choices or a type. `of` names the request's field where that differs.
/** @type {any[]} */
export const FIELDS = [
  { name: "goal", for: "solve", wide: true },
  { name: "cycle_time", for: `${NEED_A_TARGET.join(" ")} simulate recommend`, unit: "time", hint: taktHint },
  { name: "budget", for: "min_cycle_time given_plan recommend", hint: "no limit" },
  { name: "unit_margin", for: "max_profit", required: true },
  {
    name: "horizon",
    for: "max_profit",
    unit: "h",
    hint: () => trimmed(draft.work.takt.hours),
    read: (hours) => (typeof hours === "number" ? hours * unitsPerHour(draft.work.line) : hours),
  },
  { name: "demand", for: "max_profit", unit: "units", hint: () => draft.work.takt.demand ?? "no limit" },
  {
    name: "shared_tasks",
    for: "given_sharing",
    type: "text",
    wide: true,
    required: true,
    hint: "ids of tasks that end their stations",
    read: (text) =>
      splitList(
        text,
        draft.work.line.tasks.map(({ id }) => id),
      ),
    write: joinList,
  },
  { name: "layout", for: FREE, wide: true },
  { name: "direction", for: `${FREE} recommend`, when: () => kind() === "recommend" || layout() !== "rebalance" },
  {
    name: "station_count",
    for: `${FREE} recommend`,
    hint: () => (topic() === "min_operators" && hasNoHomes() ? "as many as it takes" : draft.work.line.stations.length || ""),
    required: () => !draft.work.line.stations.length && topic() !== "min_operators",
    when: () => (kind() === "recommend" ? hasHomeless() : layout() === "rebalance"),
  },
  { name: "cv", for: "simulate recommend", hint: "0.3, where a task has none", wide: true },
  {
    name: "buffers",
    for: "simulate",
    wide: true,
    hint: "such as 1, 2, unlimited; blank for the line's own",
    ...numbers("unlimited"),
  },
  { name: "buffer_cost", for: "recommend", hint: 0 },
  { name: "decided_by", for: "recommend", wide: true },
  {
    name: "rules",
    for: "simulate",
    type: "ticks",
    ticked: rules,
    choices: () => Object.entries(CHOICES.rules),
    about: "Random to Workload keep or pass the plan's shared tasks. From Bucket brigade on, the people move instead.",
  },
  {
    name: "absent",
    for: "solve simulate recommend",
    type: "ticks",
    ticked: absent,
    choices: () => draft.work.line.workers.map(({ id }) => [id, id]),
    when: () => draft.work.line.workers?.length > 1,
  },
  { name: "takeover", for: "simulate", when: runs("bucket_brigade") },
  { name: "floaters", for: "simulate", when: runs("floater"), hint: 1 },
  { name: "rotation_units", for: "simulate", when: runs("rotation"), hint: 100 },
  ...[
    ...FIGURES.limits.map(limit),
    { name: "time_limit", for: "solve recommend", unit: "s", hint: 30 },
    { name: "max_buffer", for: "recommend", hint: 10 },
    { name: "distribution", for: "simulate recommend" },
    { name: "sequence", for: "simulate recommend", when: () => hasModels() && !draft.question.batches },
    {
      name: "batches",
      of: "sequence",
      label: "Order of models, in batches",
      for: "simulate recommend",
      when: hasModels,
      hint: "such as A 50, B 20",
      wide: true,
      ...batches,
    },
    { name: "decide_at", for: "simulate recommend", wide: true },
    { name: "wip_limit", for: "simulate recommend", hint: "no limit" },
    { name: "units", for: "simulate recommend", hint: "10,000 or more" },
    { name: "warmup", for: "simulate recommend", hint: "1,000 or more" },
    { name: "replications", for: "simulate recommend", hint: 10 },
    { name: "replay", for: "simulate", unit: "cycle times", hint: "made on request" },
    { name: "seed", for: "simulate recommend", hint: 1 },
    {
      name: "thresholds",
      for: "simulate",
      when: runs("threshold", "workload"),
      wide: true,
      hint: "one for each boundary, such as 2, auto, 3",
      ...numbers("auto"),
    },
    {
      name: "tune_thresholds",
      for: "simulate",
      when: runs("threshold", "workload"),
      type: "checkbox",
      read: Boolean,
      write: Boolean,
    },
    {
      name: "closed_stations",
      for: `${FREE} min_stations given_plan recommend`,
      type: "ticks",
      ticked: closed,
      choices: () => draft.work.line.stations.map(({ id }) => [id, id]),
      when: () => draft.work.line.stations.length > 1,
    },
  ].map((field) => ({ ...field, more: true })),
];

export const shownFields = () =>
  FIELDS.filter((field) => field.for.split(" ").some((each) => [kind(), topic()].includes(each)) && (field.when?.() ?? true));

/** @type {(fields: any[]) => Record<string, any>} */
function valuesOf(fields) {
  const values = {};
  for (const field of fields) {
    const { name, of = name, type, ticked, read = (value) => value } = field;
    const typed = ticked?.() ?? draft.question[name];
    if (name === "rules" || (ticked ? typed.length : typed))
      values[of] = read(type || CHOICES[name] ? typed : numberIn(field, typed).value);
  }
  return values;
}

// Those that the board is checked against, too.
export const limits = () => valuesOf(shownFields().filter(({ name }) => LIMITS.includes(name)));

// The request without its line, plan and edits. The takt stands in for what is left blank.
/** @type {() => Record<string, any>} */
export function requestFields() {
  const fields = valuesOf(shownFields());
  const { takt, line } = draft.work;
  if (leftOut().length && !["simulate", "given_plan"].includes(topic()))
    fields.closed_stations = [...new Set([...(fields.closed_stations ?? []), ...leftOut()])];
  if (FREE.split(" ").includes(topic()) && usualLayout() === "rebalance") fields.layout ??= "rebalance";
  if (topic() === "max_profit") return { demand: takt.demand, horizon: takt.hours && takt.hours * unitsPerHour(line), ...fields };
  const takesTakt =
    [...NEED_A_TARGET, "given_plan", "simulate"].includes(topic()) || (kind() === "recommend" && fields.budget === undefined);
  return { ...(takesTakt && fields.cycle_time === undefined && taktFields(draft.work)), ...fields };
}

// The goal, and what tells this job from others with that goal.
export function usualLabel() {
  const fields = requestFields();
  const { line, places } = draft.work;
  const target = targetOf({ ...fields, goal: topic() });
  const parts = [
    kind() === "solve" ? CHOICES.goal[topic()] : KINDS[kind()],
    typeof target === "number" && `takt ${figure(target)} ${unitOf(line)}`,
    ...["budget", "unit_margin", "station_count", "cv", "buffers", "absent", "closed_stations"]
      .filter((name) => fields[name] !== undefined)
      .map(
        (name) =>
          `${SHORT_LABELS[name]} ${[fields[name]]
            .flat()
            .map((value) => (typeof value === "string" ? value : value === null ? "unlimited" : figure(value)))
            .join(" and ")}`,
      ),
    fields.layout && fields.layout !== "keep" && CHOICES.layout[fields.layout].toLowerCase(),
    places.length && `${count(places.length, "change")} by hand`,
  ];
  const label = [...parts.filter(Boolean).join(", ")];
  return label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL).join("")}…` : label.join("");
}

// The form that asks what a request did. Its target becomes the takt.
export function questionOf(requestKind, request) {
  const question = { kind: requestKind };
  if (requestKind === "solve" && (request.cycle_time ?? request.demand) != null)
    question.goal = request.line.tasks.some(({ station }) => station != null) ? "min_cost" : "min_operators";
  const isTakt = (name) => name === "cycle_time" || (["demand", "horizon"].includes(name) && request.goal !== "max_profit");
  for (const { name, of = name, ticked, write = String } of FIELDS.filter((field) => !isTakt(field.name))) {
    const value = name === "horizon" && request.horizon ? trimmed(request.horizon / unitsPerHour(request.line)) : request[of];
    if (value != null && !(name === "sequence" && Array.isArray(value)))
      question[name] = ticked ? value.map(String) : write(value);
  }
  return question;
}
