// The table of models and their mix.

import { button, h } from "../dom.js";
import { draft, edit } from "../draft/draft.js";
import { retimed } from "../draft/effects.js";
import { freeName, newName, renameModel, settleModels } from "../draft/line_edits.js";
import { percent, sum } from "../figures.js";
import { Refused } from "../refused.js";
import { say } from "../screen.js";
import { action, grid, number } from "./grid.js";
import { showField } from "./showing.js";

export function modelTable() {
  const { models = [] } = draft.work.line;
  const total = sum(models.map(({ demand }) => demand));
  const columns = [
    { field: "id", label: "Name", width: 14, set: (work, _, name, { id }, question) => renameModel(work, id, name, question) },
    number("demand", { set: setDemand }),
    { label: "Part of the mix", width: 10, show: ({ demand }) => h("span", {}, percent(total ? demand / total : null)) },
    action("Remove", "model", ({ id }, index) => change(`model ${id} removed`, (all) => all.splice(index, 1))),
  ];
  const add = () => {
    change("a model added", (all) => all.push({ id: freeName("Model ", all), demand: all.at(-1)?.demand ?? 100 }));
    showField(`/line/models/${models.length}/id`);
  };
  return [
    h(
      "p",
      { class: "hint" },
      "The products that the line makes. Demands give the mix. Each model gets a column of times under Tasks, where 0 skips a task.",
    ),
    grid({ name: "models", noun: "model", columns, add: addNamed, effects: retimed }),
    h("p", {}, button("Add a model", add)),
  ];
}

function change(what, alter) {
  const before = draft.work;
  edit(what, ({ line }) => {
    alter((line.models ??= []));
    settleModels(line.models, line.tasks);
  });
  say(retimed(before, draft.work).join(" "));
}

function addNamed({ line }, id) {
  line.models.push({ id: newName("model", id, line.models), demand: line.models.at(-1).demand });
  settleModels(line.models, line.tasks);
}

function setDemand({ line }, index, demand) {
  if (!(demand >= 0)) throw new Refused("A model's demand is a number, 0 or more.");
  line.models[index].demand = demand;
  settleModels(line.models, line.tasks);
}
