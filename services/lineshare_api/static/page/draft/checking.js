// The service works out the board's loads and broken rules after every edit. One call is under way at a time,
// and an answer about a board that has changed since is dropped.

import { callJson, onKey, sending } from "../api.js";
import { limits } from "../jobs/request.js";
import { redraw } from "../screen.js";
import { arrange, planOf } from "./arrangement.js";
import { draft, onChange } from "./draft.js";

const RETRY_SECONDS = 3;
/** @type {any} */
let latest = {};
let isWaiting = false;

export const measure = (work, more = {}) =>
  callJson("v1/lines/check", sending("POST", { line: work.line, plan: planOf(arrange(work)), ...more }));

// {review, error, isCurrent}. While there is an error, the review is that of the last board without one.
export function checked() {
  const { review = undefined, error = undefined } = latest.id === draft.id ? latest : {};
  return { review, error, isCurrent: isLatest(latest) };
}

const isLatest = ({ work, within }) => work === draft?.work && within === JSON.stringify(limits());

async function check(isAgain = false) {
  if (isWaiting || !draft || (isLatest(latest) && !latest.error?.isPassing && !isAgain)) return;
  isWaiting = true;
  const asked = { id: draft.id, work: draft.work, within: JSON.stringify(limits()) };
  const answer = await measure(asked.work, limits()).then(
    (review) => ({ review, error: undefined }),
    (error) => ({ error }),
  );
  isWaiting = false;
  if (!isLatest(asked)) return check();
  latest = { review: checked().review, ...asked, ...answer };
  if (answer.error?.isPassing) setTimeout(check, RETRY_SECONDS * 1000);
  redraw();
}

export function start() {
  onChange(check);
  onKey(() => check(true));
}
