// The view Open: a file, pasted cells, an example, or a line that this browser has kept.

import { call, callJson, download } from "../api.js";
import { describe } from "../board/summary.js";
import { $, button, h } from "../dom.js";
import { discard, isOnBoard, resume, savedDrafts } from "../draft/draft.js";
import { moment } from "../figures.js";
import { storedLines } from "../plant/lines.js";
import { complain } from "../problem.js";
import { go, redraw } from "../screen.js";
import { isLog, openLog } from "./log.js";
import { open, readingState } from "./reading.js";

let examples = [];
let cells = "";

export async function start() {
  $("#file").onchange = ({ target }) => {
    if (target.files.length) openAny(target.files[0]);
    target.value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onFileDrag);
  examples = await callJson("examples");
  redraw();
}

const openAny = (file) => (isLog(file.name) || location.hash === "#log" ? openLog(file) : open(file, file.name));

function onFileDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  const [file] = event.dataTransfer.files;
  if (event.type === "drop" && file) openAny(file);
}

export function view() {
  const onsubmit = (event) => {
    event.preventDefault();
    open(cells, "Pasted cells");
  };
  const placeholder = "Task\tTime (s)\tStation\nFit seal\t12\tS1\nBox\t20\tS2";
  return [
    h(
      "section",
      { key: "open" },
      h("h2", { id: "title", tabindex: -1 }, "Bring your line"),
      h("p", {}, "Speed up an assembly line by sharing tasks between neighbouring stations."),
      h(
        "div",
        { class: "sources" },
        h(
          "div",
          { class: "drop" },
          h("p", {}, "Drop a file anywhere, or"),
          button("Choose a file", () => $("#file").click(), { class: "primary" }),
          h("small", {}, "XLSX, XLS, ODS, CSV or JSON, with a row for each task and a column of times."),
          button(
            "Download a template with every field",
            () => download("v1/lines/template").catch(complain("The download failed.")),
            { class: "link" },
          ),
        ),
        h(
          "form",
          { id: "paste", onsubmit },
          h("label", { for: "cells" }, "Or paste cells, with their headers"),
          h("textarea", {
            id: "cells",
            rows: 5,
            wrap: "off",
            required: true,
            placeholder,
            value: cells,
            oninput: ({ target }) => (cells = target.value),
          }),
          h("button", {}, "Read cells"),
        ),
        h("div", {}, h("p", {}, "Or try an example"), h("div", { id: "examples" }, examples.map(example))),
      ),
      readingState(),
    ),
    storedLines(),
    keptLines(),
  ];
}

function example(name) {
  const [stem, suffix] = name.replaceAll("_", " ").split(".");
  const label = stem[0].toUpperCase() + stem.slice(1) + (suffix === "json" ? "" : ` (${suffix.toUpperCase()})`);
  return button(label, () =>
    call(`examples/${name}`).then(async (file) => open(await file.blob(), name), complain("The example cannot be fetched.")),
  );
}

function keptLines() {
  const row = ({ id, work: { line }, savedAt, isEdited }) => {
    const name = line.name ?? "Unnamed line";
    const goOn = () => {
      resume(id);
      go("line");
    };
    return h(
      "tr",
      {},
      h(
        "th",
        { scope: "row" },
        h("b", {}, name),
        isOnBoard(id) && " (on the board)",
        h("small", {}, `${describe(line)} · ${isEdited ? "edited" : "opened"} ${moment(savedAt)}`),
      ),
      h(
        "td",
        {},
        button("Continue", goOn, { class: "link", "aria-label": `Continue ${name}` }),
        button("Discard", () => (!isEdited || confirm(`Discard your edits to “${name}”?`)) && discard(id), {
          class: "link",
          "aria-label": `Discard ${name}`,
        }),
      ),
    );
  };
  const rows = savedDrafts().map(row);
  return (
    rows.length > 0 &&
    h(
      "section",
      {},
      h("h2", {}, "Your lines in this browser"),
      h("div", { class: "scroll" }, h("table", { id: "drafts", class: "list" }, h("tbody", {}, rows))),
    )
  );
}
