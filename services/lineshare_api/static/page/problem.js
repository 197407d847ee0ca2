// How a failure is shown.

import { bullets, h } from "./dom.js";
import { say } from "./screen.js";
import { problemsOf } from "./words.js";

const MOST_SHOWN = 50;

export function problemBox(id, title, details, ...more) {
  const rest = details.length > MOST_SHOWN ? [`And ${details.length - MOST_SHOWN} more.`] : [];
  const list = bullets([...details.slice(0, MOST_SHOWN), ...rest]);
  return h("div", { id, class: "problem", role: "alert", tabindex: -1 }, h("b", {}, title), list, more);
}

// For `catch`, where the failed step has no place of its own on the page.
export const complain = (title) => (error) => say(`${title} ${problemsOf(error).slice(0, 3).join(" ")}`, true);
