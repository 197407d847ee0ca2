// The line being worked on, with undo. Every change is put on the shelf at once.

/**
 * @typedef {object} Work It is never changed in place.
 * @property {any} line The line as it stands, in the API's form. Fields that the page does not know stay as they are.
 * @property {{id: string, station: string, share?: number, pinned?: boolean}[]} places See arrangement.js.
 * @property {string[]} order The ids of the tasks in the board's working order; empty for the line's own.
 * @property {{id: string, operators?: number, worker?: string, workers?: string[], unused?: boolean}[]} staff What a plan changed.
 * @property {{demand?: number, hours?: number, time?: number}} takt The first two, or else the third.
 * @property {{id: string, time: number, model_times: object}[]} [zeroed] Tasks as they were before their time became 0.
 */

import { Refused } from "../refused.js";
import { redraw, say } from "../screen.js";
import { shelf } from "./shelf.js";

// Drafts without a format lack `zeroed` and `revision`, and those of format 2 lack `stored`. They open as they are.
const FORMAT = 3;
const MOST_UNDO_CHARACTERS = 50e6;
const MOST_KEPT_CHARACTERS = 1.5e6;
const CURRENT = `lineshare-draft:${location.pathname}`;
const BEFORE_RELOAD = `lineshare-tab:${location.pathname}`;
const drafts = shelf("draft");
const listeners = [];
// The steps are {what, work, question}, with the state as JSON text.
let done = [];
let undone = [];
// Its id on the shelf, which is its own until another tab writes there.
let slot;

/**
 * `question` holds what is typed into the form of the next job. `stored` names the plant's line that this comes from.
 * @type {{id: string, work: Work, question: Record<string, any>, isEdited: boolean, revision?: string,
 *   stored?: {id: string, version?: number, tag?: string}} | null}
 */
export let draft = null;
export let isOnShelf = true;

const newId = () => `${Date.now()}-${Math.random().toString(36).slice(2)}`;

export const onChange = (listener) => listeners.push(listener);
export const isOnBoard = (id) => Boolean(draft) && id === slot && !isOverwritten();
export const savedDrafts = () => drafts.all().filter((each) => each.isEdited || isOnBoard(each.id));
export const nextUndo = () => done.at(-1)?.what;
export const nextRedo = () => undone.at(-1)?.what;

export function start() {
  const own = JSON.parse(sessionStorage.getItem(BEFORE_RELOAD));
  const last = drafts.get(sessionStorage.getItem(CURRENT)) ?? drafts.all()[0];
  if (own) turnTo(own.draft, own);
  else if (last) turnTo(last);
  // A copy of this tab must not find it.
  addEventListener("pageshow", () => sessionStorage.removeItem(BEFORE_RELOAD));
  addEventListener("pagehide", keepForReload);
  addEventListener("beforeunload", (event) => {
    leaveField();
    if (!isOnShelf && draft.isEdited) event.preventDefault();
  });
}

// Leaving a field is what commits it.
export const leaveField = () => document.activeElement instanceof HTMLElement && document.activeElement.blur();

function keepForReload() {
  if (!draft) return;
  const latest = (steps) => steps.slice(-Math.ceil(MOST_KEPT_CHARACTERS / 2 / JSON.stringify(steps.at(-1) ?? 0).length));
  for (const history of [{ done: latest(done), undone: latest(undone) }, {}]) {
    try {
      return sessionStorage.setItem(BEFORE_RELOAD, JSON.stringify({ draft, slot, ...history }));
    } catch {
      // Without room for the history, the line alone; without room for that, the shelf has it.
    }
  }
}

/** @type {(line: object) => Work} */
export const workOn = (line) => ({ line, places: [], order: [], staff: [], takt: {} });

// An edited line stays on the shelf when another is opened.
export function begin(work, question = {}, stored = undefined) {
  if (!mayLeave()) return false;
  for (const { id } of drafts.all().filter((each) => !each.isEdited)) drafts.remove(id);
  const left = draft?.isEdited && isOnShelf && draft.work.line;
  turnTo({ id: newId(), work, question, isEdited: false, stored });
  store({});
  if (left) say(`Your edits to ${left.name ?? "the last line"} are kept: see Open.`);
  return true;
}

// Work that the plant has stored is as safe as if it were not edited.
export const markStored = (stored, work) => store({ stored, isEdited: work !== draft.work });

export function resume(id) {
  if (!isOnBoard(id) && drafts.get(id) && mayLeave()) turnTo(drafts.get(id));
}

export function discard(id) {
  if (isOnBoard(id)) turnTo(null);
  drafts.remove(id);
  redraw();
}

const mayLeave = () => isOnShelf || !draft.isEdited || confirm("The browser has no room to keep your edits. Drop them?");

function isOverwritten() {
  const shelved = drafts.get(slot);
  return Boolean(shelved) && shelved.revision !== draft.revision;
}

function turnTo(other, kept = {}) {
  [draft, slot, done, undone, isOnShelf] = [other, kept.slot ?? other?.id, kept.done ?? [], kept.undone ?? [], true];
  sessionStorage.setItem(CURRENT, slot ?? "");
  changed();
}

function store(changes) {
  if (isOverwritten()) sessionStorage.setItem(CURRENT, (slot = newId()));
  const revision = newId();
  isOnShelf = drafts.put({ ...draft, ...changes, id: slot, format: FORMAT, revision });
  draft = { ...draft, ...changes, ...(isOnShelf && { revision }) };
  changed();
}

function changed() {
  for (const listener of listeners) listener();
  redraw();
}

const state = ({ work, question }) => ({ work: JSON.stringify(work), question: JSON.stringify(question) });

// The work stays the same object unless it differs, so that what was worked out for it still holds.
function takeState({ work, question }, now) {
  store({ question: JSON.parse(question), ...(work !== now.work && { work: JSON.parse(work), isEdited: true }) });
}

function record(step) {
  done = [...done, step].slice(-Math.ceil(MOST_UNDO_CHARACTERS / step.work.length));
  undone = [];
}

// `change` gets copies of the work and the question to alter, and may throw `Refused`. False if it alters nothing.
export function apply(what, change) {
  const before = state(draft);
  const copy = { work: JSON.parse(before.work), question: JSON.parse(before.question) };
  redraw();
  change(copy.work, copy.question);
  const after = state(copy);
  if (after.work === before.work && after.question === before.question) return false;
  record({ what, ...before });
  say("");
  takeState(after, before);
  return true;
}

// The same, with a refusal as a notice.
export function edit(what, change) {
  try {
    return apply(what, change);
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    say(error.message, true);
    return false;
  }
}

let answering = null;

// Sets a field of the form. Without `what`, it is no step of the history; keys in a row with `isKey` are one step.
export function answer(field, value, what = "", isKey = false) {
  if (value === draft.question[field]) return;
  if (what && !(isKey && answering?.field === field && answering.step === done.at(-1) && !undone.length)) {
    record({ what, ...state(draft) });
    answering = isKey ? { field, step: done.at(-1) } : null;
  }
  store({ question: { ...draft.question, [field]: value } });
}

export const endAnswer = () => (answering = null);

export const undo = () => step(done, undone, "Undone");
export const redo = () => step(undone, done, "Redone");

function step(from, to, verb) {
  if (!from.length) return;
  const [{ what, ...then }, now] = [from.pop(), state(draft)];
  to.push({ what, ...now });
  endAnswer();
  takeState(then, now);
  say(`${verb}: ${what}.`);
}
