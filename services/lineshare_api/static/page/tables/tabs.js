// The tabs under the board.

import { $, h } from "../dom.js";
import { draft } from "../draft/draft.js";
import { questionForm } from "../jobs/question.js";
import { equipmentTable } from "./equipment.js";
import { generalFields, groupTables } from "./general.js";
import { modelTable } from "./models.js";
import { currentTab, showTab } from "./showing.js";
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

function onkeydown({ key }) {
  const names = Object.keys(TABS);
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (step) showTab(names.at((names.indexOf(currentTab()) + step) % names.length), () => $(`#tab-${currentTab()}`).focus());
}

export function tabs() {
  const tab = ([name, [label]]) =>
    h(
      "button",
      {
        type: "button",
        role: "tab",
        id: `tab-${name}`,
        "aria-selected": name === currentTab(),
        "aria-controls": "panel",
        tabindex: name === currentTab() ? 0 : -1,
        onclick: () => showTab(name),
      },
      label,
    );
  return h(
    "section",
    { class: "tabs" },
    h("div", { role: "tablist", "aria-label": "Work on the line", onkeydown }, Object.entries(TABS).map(tab)),
    h(
      "div",
      { id: "panel", key: `${draft.id} ${currentTab()}`, role: "tabpanel", "aria-labelledby": `tab-${currentTab()}` },
      TABS[currentTab()][1](),
    ),
  );
}
