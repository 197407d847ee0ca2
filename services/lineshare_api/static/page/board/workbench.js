// The view Line: the board, with the form of the next job and the line's tables under it.

import { button, h } from "../dom.js";
import { arrange, hasChanges, outOfOrder } from "../draft/arrangement.js";
import { draft, edit, isOnShelf, nextRedo, nextUndo, redo, undo, workOn } from "../draft/draft.js";
import { boardAsLine } from "../draft/settling.js";
import { readingNotes, wayToNotes } from "../open/reading.js";
import { saveJson, saveWorkbook } from "../open/saving.js";
import { showStoring, storedAs, storing } from "../plant/storing.js";
import { complain } from "../problem.js";
import { Refused } from "../refused.js";
import { say } from "../screen.js";
import { showQuestion } from "../tables/showing.js";
import { tabs } from "../tables/tabs.js";
import { chart } from "./chart.js";
import { diagram, diagramSwitch, isDiagramShown } from "./diagram.js";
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
          h("p", {}, h("span", { id: "reading" }, describe(line)), storedAs(), " ", wayToNotes()),
        ),
        button("Undo", undo, { "data-repeats": true, disabled: !nextUndo(), title: nextUndo() && `Undo: ${nextUndo()}` }),
        button("Redo", redo, { "data-repeats": true, disabled: !nextRedo(), title: nextRedo() && `Redo: ${nextRedo()}` }),
        button("Store for the plant…", showStoring),
        button("Save workbook", () => saveWorkbook().catch(complain("Only “Save JSON” can save the line as it is."))),
        button("Save JSON", saveJson),
        button("Improve…", showQuestion, { class: "primary" }),
      ),
      !isOnShelf &&
        h(
          "p",
          { class: "problem", role: "alert" },
          "The browser has no room to keep this line. Save it as a file, or discard other lines under Open.",
        ),
      storing(),
      summary(),
      h(
        "div",
        { class: "bench" },
        h(
          "div",
          {},
          h("div", { class: "row tools" }, diagramSwitch(), searchBox(), boardButtons()),
          h("div", { class: "pictures" }, chart(), isDiagramShown() && diagram()),
        ),
        h("div", { class: "side" }, inspector(), findings()),
      ),
      h(
        "small",
        { id: "board-keys" },
        "On a task: arrows go to another, Shift and arrows move it, S shares it, P pins it. Ctrl+Z undoes.",
      ),
    ),
    readingNotes(),
    tabs(),
  ];
}

function boardButtons() {
  const disabled = !hasChanges(draft.work) && !draft.work.order.length;
  const putAllBack = () => edit("all tasks put back", (work) => Object.assign(work, { places: [], order: [], staff: [] }));
  return [
    button("Put all back", putAllBack, { disabled }),
    button("Make this the line as it stands", settle, { disabled, title: "Gains and costs are then measured from here" }),
  ];
}

function settle() {
  const hadShares = draft.work.places.some(({ share }) => share != null);
  const isDone = edit("the board made the line", (work) => {
    const settled = workOn(boardAsLine(work));
    const broken = outOfOrder(arrange(settled));
    if (broken)
      throw new Refused(`Task ${broken.task} would come before task ${broken.predecessor}, which it waits for. Mend that first.`);
    Object.assign(work, settled, { takt: work.takt });
  });
  const shares = hadShares ? " A line has no shares, so each shared task went where most of it was." : "";
  if (isDone) say(`Gains and costs are now measured from here.${shares}`);
}
