// The page's word for each field and choice of the API. Controls and messages both take theirs from here,
// so a message can only name what the page shows.

import { FIELD_LABELS } from "./fields.js";
import { IMPORT_OPTIONS } from "./open/options.js";

/** @type {Record<string, string>} */
export const LABELS = {
  ...FIELD_LABELS,
  model_times: "Models' times",
  times: "Own times",
  demand: "Demand",
  horizon: "Working time",
  goal: "Goal",
  cycle_time: "Target cycle time",
  budget: "Budget",
  unit_margin: "Margin per unit",
  shared_tasks: "Tasks to share",
  station_count: "Number of stations",
  layout: "Layout",
  direction: "Tasks may go",
  time_limit: "Time limit",
  rules: "Rules",
  buffers: "Buffer sizes to compare",
  buffer_cost: "Cost per buffer place",
  max_buffer: "Largest buffer",
  distribution: "Distribution",
  sequence: "Order of models",
  wip_limit: "Most units in the line",
  units: "Units per replication",
  warmup: "Warm-up units",
  replications: "Replications",
  seed: "Seed",
  replay: "Replay",
  thresholds: "Thresholds",
  tune_thresholds: "Tune thresholds",
  takeover: "Brigade takes over",
  floaters: "Floaters",
  rotation_units: "Units between rotations",
  absent: "Absent today",
  training: "Can learn for",
  edits: "Changes on the board",
  label: "Label",
};

export const CHOICES = {
  goal: {
    min_cycle_time: "Shortest cycle time",
    min_cost: "Meet the takt at least cost",
    frontier: "Every trade-off of cost and cycle time",
    max_profit: "Most profit",
    min_stations: "Fewest stations for the takt",
    min_operators: "Fewest operators for the takt",
    given_sharing: "Share the tasks that I name",
    given_plan: "The board as it is",
  },
  layout: { keep: "Keep the order of tasks", resequence: "Reorder tasks within stations", rebalance: "Rebalance the whole line" },
  direction: { downstream: "Downstream", both: "Both ways" },
  rules: {
    none: "As it stands",
    random: "Random",
    cyclic: "Cyclic",
    threshold: "Threshold",
    workload: "Workload",
    bucket_brigade: "Bucket brigade",
    craft: "Craft",
    floater: "Floater",
    chain: "Chain",
    rotation: "Rotation",
  },
  distribution: { gamma: "Gamma", lognormal: "Lognormal", exponential: "Exponential", deterministic: "Deterministic" },
  sequence: { level: "Evenly mixed", random: "At random" },
  takeover: { task_edge: "Between two tasks", instant: "At once" },
};

export const KINDS = { solve: "Plan", simulate: "Simulation", recommend: "Recommendation" };

const quoted = (words) => `“${words}”`;
const NAMES = new Map([
  ...Object.entries(IMPORT_OPTIONS).map(([name, [label]]) => /** @type {const} */ ([name, label])),
  ...Object.values(CHOICES).flatMap(Object.entries),
  ...Object.entries(LABELS),
]);
const named = (word, name = word) => (NAMES.has(name) ? quoted(NAMES.get(name)) : word);

// A field whose name is a plain word is known by the words around it.
/** @type {[RegExp, any][]} */
const PHRASES = [
  [/; see violations\./g, "."],
  [/ There are [\d,]+ faults in all; see errors\./g, ""],
  [/DELETE \/v1\/jobs\/\{id\}/g, "“Delete”, under Scenarios,"],
  [/Missing data for required field\./g, "This must be filled in."],
  [/Field may not be null\./g, "This must be filled in."],
  [/\bnull is listed/g, "Unlimited is listed"],
  [
    /\b(layout|direction|goal|rule) (\w+)/g,
    (all, field, choice) => {
      const words = CHOICES[field === "rule" ? "rules" : field];
      if (!Object.hasOwn(words, choice)) return all;
      return field === "direction"
        ? `${quoted(LABELS.direction)} set to ${quoted(words[choice])}`
        : `${field} ${quoted(words[choice])}`;
    },
  ],
  [/(?<=option )\w+/g, (word) => (Object.hasOwn(IMPORT_OPTIONS, word) ? quoted(IMPORT_OPTIONS[word][0]) : word)],
  [/“[^”]*”|`(\w+)`|\b(?:[a-z]+(?:_[a-z]+)+|mtbf|mttr|horizon|warmup)\b/g, (word, inTicks) => named(word, inTicks)],
];

export const inWords = (message) => PHRASES.reduce((text, [pattern, words]) => text.replace(pattern, words), message);

// A message such as "Must be at least 0" leaves it to its pointer to say what must.
export function faultInWords({ pointer = "", detail, code, task, station }) {
  const field = pointer.split("/").findLast((step) => Object.hasOwn(LABELS, step));
  if (!field || !["invalid", "required"].includes(code)) return inWords(detail);
  // It then starts with the owner of the field, as in "Task A: Must be at least 0".
  const hasOwner = task || station || /\/(models|workers)\/\d+\/(?!id$)/.test(pointer);
  return inWords(`${quoted(LABELS[field])}${hasOwner ? " of" : ":"} ${detail}`);
}

export const problemsOf = (error) => error.errors?.map(faultInWords) ?? [inWords(error.message)];
