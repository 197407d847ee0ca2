// The view of a job's station cards, which print one to a page.

import { call, download } from "../api.js";
import { button, h } from "../dom.js";
import { complain, problemBox } from "../problem.js";
import { redraw } from "../screen.js";
import { problemsOf } from "../words.js";
import { reportPath, shownDocument } from "./report.js";

let shown;

export async function enter(id) {
  shown = { id };
  /** @type {Record<string, any>} */
  const own = shown;
  await call(reportPath(own, "cards"))
    .then(shownDocument)
    .then(
      (cards) => (own.cards = cards),
      (error) => (own.error = error),
    );
  redraw();
}

export function view() {
  const { id, cards, error } = shown;
  return [
    h(
      "section",
      { key: id },
      h(
        "div",
        { class: "row heading" },
        h("h2", { id: "title", tabindex: -1 }, "Station cards"),
        h("a", { href: `#${id}` }, "Back to the result"),
        button("Download", () => download(reportPath(shown, "cards")).catch(complain("The download failed.")), {
          disabled: !cards,
        }),
        button("Print", () => print(), { class: "primary", disabled: !cards }),
      ),
      error && problemBox("job-problem", "The cards cannot be shown.", problemsOf(error)),
      cards && h("div", { id: "cards", shadow: cards }),
    ),
  ];
}
