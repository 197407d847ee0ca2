// The tabs under the board, and the way from a pointer of the API to the control that it means.

import { searchFor } from "../board/selection.js";
import { $, h } from "../dom.js";
import { draft } from "../draft/draft.js";
import { questionForm } from "../jobs/question.js";
import { redraw } from "../screen.js";
import { equipmentTable } from "./equipment.js";
import { generalFields, groupTables } from "./general.js";
import { turnToRow } from "./grid.js";
import { modelTable } from "./models.js";
import { stationTable } from "./stations.js";
import { taskTable } from "./tasks.js";
import { workerTable } from "./workers.js";

const TABS = {
  question: ["Improve", questionForm],
  tasks: ["Tasks", taskTable],
  stations: ["Stations", stationTable],
  models: ["Models", modelTable],
  equipment: ["Equipment", equipmentTable],
  workers: ["Workers", workerTable],
  groups: ["Together and apart", groupTables],
  general: ["General", generalFields],
};
let chosen = {};

const current = () => (chosen.draft === draft.id ? chosen.tab : "question");

function turnTo(tab, then) {
  chosen = { draft: draft.id, tab };
  redraw(then);
}

function onkeydown({ key }) {
  const names = Object.keys(TABS);
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (step) turnTo(names.at((names.indexOf(current()) + step) % names.length), () => $(`#tab-${current()}`).focus());
}

export function tabs() {
  const tab = ([name, [label]]) =>
    h(
      "button",
      {
        type: "button",
        role: "tab",
        id: `tab-${name}`,
        "aria-selected": name === current(),
        "aria-controls": "panel",
        tabindex: name === current() ? 0 : -1,
        onclick: () => turnTo(name),
      },
      label,
    );
  return h(
    "section",
    { class: "tabs" },
    h("div", { role: "tablist", "aria-label": "Work on the line", onkeydown }, Object.entries(TABS).map(tab)),
    h(
      "div",
      { id: "panel", key: `${draft.id} ${current()}`, role: "tabpanel", "aria-labelledby": `tab-${current()}` },
      TABS[current()][1](),
    ),
  );
}

export const showQuestion = () =>
  turnTo("question", () => {
    $("#question [name=kind]:checked").focus({ preventScroll: true });
    $("#question").scrollIntoView({ block: "nearest" });
  });

export function showField(pointer) {
  const [, root, list, index] = pointer.split("/");
  const ofLine = ["together", "apart"].includes(list) ? "groups" : Object.hasOwn(TABS, list ?? "") ? list : "general";
  if (list === "tasks") searchFor("");
  if (root === "line" && index) turnToRow(list, Number(index));
  turnTo(root === "line" ? ofLine : "question", () => {
    const controls = [...document.querySelectorAll("#panel [data-pointer]")];
    const control =
      controls.find(({ dataset }) => `${pointer}/`.startsWith(`${dataset.pointer}/`)) ??
      controls.find(({ dataset }) => dataset.pointer.startsWith(`${pointer.split("/", 4).join("/")}/`));
    control?.closest("details")?.setAttribute("open", "");
    (control ?? $(`#tab-${current()}`)).focus();
  });
}
