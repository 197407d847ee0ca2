// When the page is drawn, and the short notices at its foot.

import { $, draw } from "./dom.js";

const NOTICE_SECONDS = 7;
let view = () => [];
let afterEach;
let afterwards = null;
let fading;

export function start(pageView, afterDrawing) {
  [view, afterEach] = [pageView, afterDrawing];
}

// Any number of calls give one drawing, and `then` runs after it.
export function redraw(then = () => {}) {
  if (!afterwards) queueMicrotask(drawNow);
  (afterwards ??= []).push(then);
}

function drawNow() {
  const steps = afterwards;
  afterwards = null;
  const focused = document.activeElement?.id;
  draw($("#app"), view());
  // A task that has moved is another element with the same id.
  if (focused && document.activeElement?.id !== focused) document.getElementById(focused)?.focus({ preventScroll: true });
  for (const step of [...steps, afterEach]) step();
}

export const focusOn = (selector) => redraw(() => $(selector)?.focus());

export function say(message, isProblem = false) {
  Object.assign($("#notice"), { textContent: message, className: isProblem ? "refused" : "" });
  clearTimeout(fading);
  if (message) fading = setTimeout(() => say(""), (isProblem ? 3 : 1) * NOTICE_SECONDS * 1000);
}

export function go(address) {
  if (location.hash === `#${address}`) redraw();
  else location.hash = address;
}
