// The view of a job's station cards, which print one to a page.

import { call, download } from "../api.js";
import { button, h, options } from "../dom.js";
import { LANGUAGES } from "../fields.js";
import { complain, problemBox } from "../problem.js";
import { redraw } from "../screen.js";
import { problemsOf } from "../words.js";
import { chosen, reportPath, shownDocument } from "./report.js";

let shown;

export async function enter(id) {
  shown = { id, cards: shown?.id === id && shown.cards };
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
  const choose = (name, property) => (event) => {
    chosen[name] = event.target[property];
    enter(id);
  };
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
      h(
        "div",
        { class: "row actions" },
        h(
          "label",
          {},
          "Language ",
          h("select", { value: chosen.language, oninput: choose("language", "value") }, options(Object.entries(LANGUAGES))),
        ),
        h(
          "label",
          {},
          h("input", { type: "checkbox", checked: chosen.changed_only, onchange: choose("changed_only", "checked") }),
          " Only the stations that change",
        ),
      ),
      error && problemBox("job-problem", "The cards cannot be shown.", problemsOf(error)),
      cards && h("div", { id: "cards", shadow: cards }),
    ),
  ];
}
