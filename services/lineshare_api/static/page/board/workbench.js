// The view Line: the board, with the form of the next job and the line's tables under it.

import { button, h } from "../dom.js";
import { hasChanges } from "../draft/arrangement.js";
import { draft, edit, isOnShelf, nextRedo, nextUndo, redo, undo, workOn } from "../draft/draft.js";
import { saveJson, saveWorkbook } from "../draft/files.js";
import { boardAsLine } from "../draft/settling.js";
import { readingNotes } from "../open/reading.js";
import { complain } from "../problem.js";
import { say } from "../screen.js";
import { showQuestion, tabs } from "../tables/tabs.js";
import { chart } from "./chart.js";
import { findings } from "./findings.js";
import { inspector } from "./inspector.js";
import { searchBox } from "./selection.js";
import { describe, summary } from "./summary.js";

export function workbench() {
  const { line } = draft.work;
  return [
    h(
      "section",
      { key: draft.id },
      h(
        "div",
        { class: "row heading" },
        h(
          "div",
          {},
          h("h2", { id: "title", tabindex: -1 }, line.name ?? "Unnamed line"),
          h("p", { id: "reading" }, describe(line)),
        ),
        button("Undo", undo, { disabled: !nextUndo(), title: nextUndo() && `Undo: ${nextUndo()}` }),
        button("Redo", redo, { disabled: !nextRedo(), title: nextRedo() && `Redo: ${nextRedo()}` }),
        button("Save workbook", () => saveWorkbook().catch(complain("The workbook cannot be saved yet."))),
        button("Save JSON", saveJson),
        button("Improve…", showQuestion, { class: "primary" }),
      ),
      !isOnShelf &&
        h(
          "p",
          { class: "problem", role: "alert" },
          "The browser has no room to keep this line. Save it as a file, or discard other lines under Open.",
        ),
      readingNotes(),
      summary(),
      h(
        "div",
        { class: "bench" },
        h("div", {}, h("div", { class: "row tools" }, searchBox(), boardButtons()), chart()),
        h("div", { class: "side" }, inspector(), findings()),
      ),
      h(
        "small",
        { id: "board-keys" },
        "On a task: arrows go to another, Shift and arrows move it, S shares it, P pins it. Ctrl+Z undoes.",
      ),
    ),
    tabs(),
  ];
}

function boardButtons() {
  const disabled = !hasChanges(draft.work);
  const putAllBack = () => edit("all tasks put back", (work) => Object.assign(work, { places: [], order: [], staff: [] }));
  return [
    button("Put all back", putAllBack, { disabled: disabled && !draft.work.order.length }),
    button("Make this the line as it stands", settle, { disabled, title: "Gains and costs are then measured from here" }),
  ];
}

function settle() {
  const hadShares = draft.work.places.some(({ share }) => share != null);
  edit("the board made the line", (work) => Object.assign(work, workOn(boardAsLine(work)), { takt: work.takt }));
  say(
    `Gains and costs are now measured from here.${hadShares ? " A line has no shares, so each shared task went to one of its stations." : ""}`,
  );
}

// Within a field, these keys undo the typing.
export function onUndoKey(event) {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (!["z", "y"].includes(key) || event.target.matches("textarea, input:not([type=checkbox], [type=radio])")) return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
}
