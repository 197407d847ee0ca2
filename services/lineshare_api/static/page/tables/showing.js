// Which tab is on show, and the way from a pointer of the API to the control that it means.

import { searchFor } from "../board/selection.js";
import { $ } from "../dom.js";
import { draft } from "../draft/draft.js";
import { redraw } from "../screen.js";
import { turnToRow } from "./grid.js";

const TAB_OF_LIST = {
  tasks: "tasks",
  stations: "stations",
  models: "models",
  equipment: "equipment",
  workers: "workers",
  together: "groups",
  apart: "groups",
};
let chosen = {};

export const currentTab = () => (chosen.draft === draft.id ? chosen.tab : "question");

export function showTab(tab, then) {
  chosen = { draft: draft.id, tab };
  redraw(then);
}

export const showQuestion = () =>
  showTab("question", () => {
    $("#question [name=kind]:checked").focus({ preventScroll: true });
    $("#question").scrollIntoView({ block: "nearest" });
  });

export function showField(pointer) {
  const [, root, list, index] = pointer.split("/");
  if (list === "tasks") searchFor("");
  if (root === "line" && index) turnToRow(list, Number(index));
  showTab(root === "line" ? (TAB_OF_LIST[list] ?? "general") : "question", () => {
    const controls = [...$("#panel").querySelectorAll("[data-pointer]")];
    const control =
      controls.find(({ dataset }) => `${pointer}/`.startsWith(`${dataset.pointer}/`)) ??
      controls.find(({ dataset }) => dataset.pointer.startsWith(`${pointer.split("/", 4).join("/")}/`));
    control?.closest("details")?.setAttribute("open", "");
    (control ?? $(`#tab-${currentTab()}`)).focus();
    control?.select?.();
  });
}
