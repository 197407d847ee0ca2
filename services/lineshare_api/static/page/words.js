// The API's messages in the page's words. Controls take theirs from here too, so a message can only name what the page shows.

import { CHOICES, LABELS } from "./fields.js";
import { IMPORT_OPTIONS } from "./open/options.js";

export { CHOICES, LABELS };

export const KINDS = { solve: "Plan", simulate: "Simulation", recommend: "Recommendation", fit: "Fit" };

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
