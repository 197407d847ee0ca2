// The table of stations: their names and order, operators, stops, buffers and equipment.

import { h, options } from "../dom.js";
import { crewAt } from "../draft/arrangement.js";
import { draft, edit } from "../draft/draft.js";
import { effects } from "../draft/effects.js";
import { addStation, equipmentKinds, removeStation, renameStation, shiftStation } from "../draft/line_edits.js";
import { focusOn, say } from "../screen.js";
import { action, figures, grid, names } from "./grid.js";

export function stationTable() {
  const { line } = draft.work;
  const columns = [
    { field: "id", label: "Name", width: 16, set: (work, _, name, { id }, question) => renameStation(work, id, name, question) },
    ...figures("stations", {
      operators: { set: setOperators },
      buffer: {
        width: 9.5,
        get: ({ buffer = 2 }) => buffer,
        set: (work, index, places) => (work.line.stations[index].buffer = places ?? null),
      },
      mtbf: { width: 9.5 },
    }),
    names("equipment", equipmentKinds, { unit: "besides its tasks' needs" }),
    action(
      "Earlier",
      "station",
      (station, index) => shift(station, index, -1),
      (index) => index === 0,
    ),
    action(
      "Later",
      "station",
      (station, index) => shift(station, index, 1),
      (index) => index === line.stations.length - 1,
    ),
    action("Remove", "station", remove),
  ];
  return [
    grid({ name: "stations", noun: "station", columns, add: (work, id) => addStation(work, id, work.line.stations.length) }),
    h(
      "form",
      { class: "fields", onsubmit: add },
      h("label", {}, "New station's name", h("input", { name: "station", required: true, maxlength: 200, "data-scratch": true })),
      h(
        "label",
        {},
        "Its place",
        h(
          "select",
          { name: "place" },
          options([["", "at the end"], ...line.stations.map(({ id }, index) => [index, `before ${id}`])]),
        ),
      ),
      h("button", {}, "Add the station"),
    ),
  ];
}

// What a plan put there gives way.
function setOperators(work, index, operators, { id }) {
  work.line.stations[index].operators = operators;
  work.staff = work.staff.filter((staff) => staff.id !== id || !staff.operators);
}

// Says what became of shares and workers.
function change(what, alter, ...more) {
  const before = draft.work;
  if (!edit(`station ${what}`, alter)) return false;
  const said = effects(before, draft.work);
  const isShared = draft.work.places.some(({ share }) => share != null);
  say([`Station ${what}.`, ...said, isShared && "The other shares stay.", ...more].filter(Boolean).join(" "));
  return true;
}

function shift({ id }, index, step) {
  const crew = crewAt(draft.work.line, id);
  change(`${id} moved`, (work) => shiftStation(work, index, step), crew.length && `With it go its tasks and ${crew.join(", ")}.`);
  focusOn(`#stations button[aria-label="${step < 0 ? "Earlier" : "Later"}: station ${CSS.escape(id)}"]`);
}

const remove = ({ id }) => change(`${id} removed`, (work) => removeStation(work, id), "Undo brings it back.");

function add(event) {
  event.preventDefault();
  const { station, place } = event.target.elements;
  const name = station.value.trim();
  if (change(`${name} added`, (work) => addStation(work, name, Number(place.value || work.line.stations.length))))
    event.target.reset();
}
