// Fields that take effect when they are left, and the reasons that stand beside those at fault.

import { h, show } from "./dom.js";
import { checked } from "./draft/checking.js";
import { draft, redo, undo } from "./draft/draft.js";
import { Refused } from "./refused.js";
import { redraw, say } from "./screen.js";
import { faultInWords } from "./words.js";

// The one field with typing that has not taken effect: {input, shown, id, commit}.
let typing = null;
// By the field's id: {draft, value, message}. A refusal stands for as long as the field keeps its value.
const refusals = new Map();

export const isTyping = (input) => typing?.input === input;

// Runs `change`, and keeps its refusal, if any, for the field with this id.
export function explainRefusal(id, value, change) {
  refusals.delete(id);
  try {
    change();
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    refusals.set(id, { draft: draft.id, value, message: error.message });
    say(error.message, true);
  }
  redraw();
}

export function commitTyping() {
  const { input, shown, id, commit } = typing ?? {};
  const text = input?.value.trim();
  if (dropTyping()) explainRefusal(id, shown, () => text !== shown.trim() && commit(text));
}

export function dropTyping() {
  if (!typing) return false;
  const { input, shown } = typing;
  typing = null;
  show(input, shown);
  return true;
}

// Why the field is at fault: what was just refused, or else what the check says of its pointer.
export function reasonFor(id, value, pointer) {
  const refusal = refusals.get(id);
  if (refusal?.draft === draft.id && refusal.value === value) return `${refusal.message} Nothing was changed.`;
  const fault = pointer && checked().error?.errors?.find((each) => `${each.pointer}/`.startsWith(`${pointer}/`));
  return fault ? faultInWords(fault) : undefined;
}

export const marks = (id, pointer, reason) => ({
  id,
  "data-pointer": pointer,
  "aria-invalid": reason && "true",
  "aria-describedby": reason && `${id}-reason`,
});

export const reasonNote = (id, reason) => reason && h("small", { id: `${id}-reason`, class: "reason" }, reason);

// The input and its reason. `commit` gets the text, and throws `Refused` if it is not taken.
export function typedField({ id, value, commit, pointer = undefined, ...properties }) {
  const shown = String(value ?? "");
  const reason = reasonFor(id, shown, pointer);
  const input = h("input", {
    type: "text",
    autocomplete: "off",
    ...properties,
    ...marks(id, pointer, reason),
    value: shown,
    onfocus: ({ target }) => {
      if (properties.inputmode) target.select();
    },
    oninput: ({ target }) => (typing = { input: target, shown, id, commit }),
    onblur: (event) => {
      commitTyping();
      properties.onblur?.(event);
    },
    onkeydown: ({ key, isComposing }) => {
      if (key === "Enter" && !isComposing) commitTyping();
      if (key === "Escape" && !dropTyping() && refusals.delete(id)) redraw();
    },
  });
  return [input, reasonNote(id, reason)];
}

// For a `typedField`, whose reason is no part of its name.
export const labelled = (text, field, width = "") =>
  h("div", { class: `field ${width}` }, h("label", {}, text, field[0]), field[1]);

// The browser's own undo runs through all fields of a page, and so is never used.
export function onUndoKey(event) {
  const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key?.toLowerCase();
  const isRedo = event.inputType === "historyRedo" || key === "y" || (key === "z" && event.shiftKey);
  if (!isRedo && key !== "z" && event.inputType !== "historyUndo") return;
  event.preventDefault();
  const { target } = event;
  if (dropTyping()) return;
  if (!isRedo && target.matches("[data-scratch]") && target.value) {
    target.value = "";
    target.dispatchEvent(new Event("input"));
  } else {
    refusals.clear();
    (isRedo ? redo : undo)();
  }
}

// A field would join the lines of a pasted column into one figure.
export function refusePastedLines(event) {
  if (event.defaultPrevented || !/\S[\t\r\n]+\S/.test(event.clipboardData.getData("text/plain"))) return;
  event.preventDefault();
  say("This field takes one value, and several were pasted.", true);
}
