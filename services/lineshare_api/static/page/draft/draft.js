// The line being worked on, with undo. Every change is put on the shelf at once.
//
// `work` is never changed in place, and holds:
//   line    the line as it stands, in the API's form; fields that the page does not know stay as they are
//   places  the tasks that the board has elsewhere: {id, station, share, pinned}; see arrangement.js
//   order   the ids of the tasks in the board's working order; empty for the line's own
//   staff   what a plan changed at stations: {id, operators, worker, workers, unused}
//   takt    {demand, hours}, or {time}
// `question` holds what is typed into the form of the next job.

import { redraw, say } from "../screen.js";
import { shelf } from "./shelf.js";

const MOST_UNDO_CHARACTERS = 50e6;
const CURRENT = `lineshare-draft:${location.pathname}`;
const drafts = shelf("draft");
const listeners = [];
let done = [];
let undone = [];

export let draft = null;
export let isOnShelf = true;

// An edit that cannot be made; its message is for the user.
export class Refused extends Error {}

export const onChange = (listener) => listeners.push(listener);
export const savedDrafts = () => drafts.all().filter((each) => each.isEdited || each.id === draft?.id);
export const nextUndo = () => done.at(-1)?.what;
export const nextRedo = () => undone.at(-1)?.what;

export function start() {
  const last = drafts.get(sessionStorage.getItem(CURRENT)) ?? drafts.all()[0];
  if (last) turnTo(last);
  addEventListener("storage", ({ key, newValue }) => {
    if (draft && newValue && drafts.holds(key, draft.id)) turnTo(JSON.parse(newValue));
  });
  addEventListener("beforeunload", (event) => {
    // Leaving a cell is what commits it.
    document.activeElement?.blur();
    if (!isOnShelf && draft.isEdited) event.preventDefault();
  });
}

export const workOn = (line) => ({ line, places: [], order: [], staff: [], takt: {} });

// An edited line stays on the shelf when another is opened.
export function begin(work, question = {}) {
  if (!mayLeave()) return false;
  for (const { id } of drafts.all().filter((each) => !each.isEdited)) drafts.remove(id);
  const left = draft?.isEdited && isOnShelf && draft.work.line;
  turnTo({ id: `${Date.now()}-${Math.random().toString(36).slice(2)}`, work, question, isEdited: false });
  store({});
  if (left) say(`Your edits to ${left.name ?? "the last line"} are kept: see Open.`);
  return true;
}

export function resume(id) {
  if (id !== draft?.id && mayLeave()) turnTo(drafts.get(id) ?? draft);
}

export function discard(id) {
  drafts.remove(id);
  if (id === draft?.id) turnTo(null);
  redraw();
}

const mayLeave = () => isOnShelf || !draft.isEdited || confirm("The browser has no room to keep your edits. Drop them?");

function turnTo(other) {
  [draft, done, undone, isOnShelf] = [other, [], [], true];
  sessionStorage.setItem(CURRENT, other?.id ?? "");
  changed();
}

function store(changes) {
  draft = { ...draft, ...changes };
  isOnShelf = drafts.put(draft);
  changed();
}

function changed() {
  for (const listener of listeners) listener();
  redraw();
}

// `change` gets a copy of the work to alter. False if it refuses, or alters nothing.
export function edit(what, change) {
  const before = JSON.stringify(draft.work);
  const copy = JSON.parse(before);
  try {
    change(copy);
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    say(error.message, true);
    redraw();
    return false;
  }
  const after = JSON.stringify(copy);
  redraw();
  if (after === before) return false;
  done = [...done, { what, work: before }].slice(-Math.ceil(MOST_UNDO_CHARACTERS / before.length));
  undone = [];
  say("");
  store({ work: JSON.parse(after), isEdited: true });
  return true;
}

export const answer = (fields) => store({ question: { ...draft.question, ...fields } });

export const undo = () => step(done, undone, "Undone");
export const redo = () => step(undone, done, "Redone");

function step(from, to, verb) {
  if (!from.length) return;
  const { what, work } = from.pop();
  to.push({ what, work: JSON.stringify(draft.work) });
  store({ work: JSON.parse(work) });
  say(`${verb}: ${what}.`);
}
