// The table of equipment with its prices and its stock.

import { button, h } from "../dom.js";
import { byId } from "../draft/arrangement.js";
import { draft, edit } from "../draft/draft.js";
import { equipmentKinds, freeName, newName, removeEquipment, renameEquipment } from "../draft/line_edits.js";
import { count } from "../figures.js";
import { say } from "../screen.js";
import { action, figureAfterTick, grid, number } from "./grid.js";
import { showField } from "./showing.js";

export function equipmentTable() {
  const { line } = draft.work;
  const pointerOf = ({ id }, _, { field }) => `/line/equipment/${line.equipment?.findIndex((kind) => kind.id === id)}/${field}`;
  const columns = [
    { field: "id", label: "Name", width: 16, set: (work, _, name, { id }) => renameEquipment(work, id, name) },
    number("cost", {
      unit: "of one more",
      width: 12,
      hint: ({ cost }) => (cost === null ? "" : 0),
      set: (work, _, cost, { id }) => price(work, id, cost ?? 0),
    }),
    {
      field: "addable",
      label: "Can be added",
      width: 9,
      type: "checkbox",
      get: ({ cost }) => cost !== null,
      set: (work, _, isOn, { id, cost }, _question, tell) =>
        price(work, id, figureAfterTick(`price of ${id}`, isOn, cost, tell) ?? (isOn ? 0 : null)),
    },
    number("owned", { hint: "those in the line", width: 10, set: (work, _, owned, { id }) => (listed(work, id).owned = owned) }),
    {
      field: "per_operator",
      label: "One for each operator",
      width: 9,
      type: "checkbox",
      set: (work, _, isOn, { id }) => (listed(work, id).per_operator = isOn || undefined),
    },
    {
      label: "Needed by",
      show: ({ id }) => h("span", {}, count(line.tasks.filter(({ needs }) => needs?.includes(id)).length, "task")),
    },
    action("Remove", "equipment", remove),
  ];
  const add = () => {
    const id = freeName("Tool ", kindsOf(draft.work));
    edit("equipment added", (work) => price(work, id, 0));
    showField(`/line/equipment/${draft.work.line.equipment.length - 1}/id`);
  };
  return [
    h(
      "p",
      { class: "hint" },
      "A station that takes on a task must get what the task needs, at this price. Those that the plant owns go where they are needed, at no cost. Say what a task needs under Tasks.",
    ),
    grid({
      name: "equipment",
      noun: "equipment",
      itemsOf: kindsOf,
      columns,
      pointerOf,
      add: (work, id) => price(work, newName("kind of equipment", id, kindsOf(work)), 0),
    }),
    h("p", {}, button("Add equipment", add)),
  ];
}

// A kind that tasks need is listed even while it has no price.
function kindsOf({ line }) {
  const priced = byId(line.equipment);
  return equipmentKinds(line).map((id) => priced.get(id) ?? { id });
}

function remove({ id }) {
  const users = draft.work.line.tasks.filter(({ needs }) => needs?.includes(id)).length;
  edit(`${id} removed`, (work) => removeEquipment(work, id));
  say(`${id} removed${users ? `, also from the needs of ${count(users, "task")}` : ""}. Undo brings it back.`);
}

const price = (work, id, cost) => (listed(work, id).cost = cost);

function listed({ line }, id) {
  if (!byId(line.equipment).has(id)) (line.equipment ??= []).push({ id, cost: 0 });
  return byId(line.equipment).get(id);
}
