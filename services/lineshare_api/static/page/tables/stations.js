// The table of stations: their names and order, operators, stops, buffers and equipment.

import { h, options } from "../dom.js";
import { answer, draft, edit } from "../draft/draft.js";
import { addStation, equipmentKinds, heirOf, removeStation, renameStation, shiftStation } from "../draft/line_edits.js";
import { count } from "../figures.js";
import { focusOn, say } from "../screen.js";
import { action, figures, grid, names } from "./grid.js";

export function stationTable() {
  const { line } = draft.work;
  const columns = [
    { field: "id", label: "Name", width: 16, set: rename },
    ...figures("stations", {
      operators: { set: setOperators },
      buffer: {
        width: 9.5,
        get: ({ buffer = 2 }) => buffer,
        set: (work, index, places) => (work.line.stations[index].buffer = places ?? null),
      },
      mtbf: { width: 9.5 },
    }),
    names("stations", "equipment", equipmentKinds(line), { unit: "besides its tasks' needs" }),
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
    grid({ name: "stations", noun: "station", items: line.stations, columns }),
    h(
      "form",
      { class: "fields", onsubmit: add },
      h("label", {}, "New station's name", h("input", { name: "station", required: true, maxlength: 200 })),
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

function rename(work, _, name, { id }) {
  renameStation(work, id, name);
  // Both names stay on the form, so that it still fits after an undo.
  const closed = draft.question.closed_stations;
  if (closed?.includes(id)) answer({ closed_stations: [...closed, name] });
}

// What a plan put there gives way.
function setOperators(work, index, operators, { id }) {
  work.line.stations[index].operators = operators;
  work.staff = work.staff.filter((staff) => staff.id !== id || !staff.operators);
}

function shift(station, index, step) {
  edit(`station ${station.id} moved`, (work) => shiftStation(work, index, step));
  focusOn(`#stations button[aria-label="${step < 0 ? "Earlier" : "Later"}: station ${CSS.escape(station.id)}"]`);
}

function remove({ id }) {
  const { line } = draft.work;
  const own = line.tasks.filter(({ station }) => station === id).length;
  const handed = own ? ` Its ${count(own, "task")} went to ${heirOf(line, id)}.` : "";
  if (edit(`station ${id} removed`, (work) => removeStation(work, id)))
    say(`Station ${id} removed.${handed} Undo brings it back.`);
}

function add(event) {
  event.preventDefault();
  const { station, place } = event.target.elements;
  const name = station.value.trim();
  if (!edit(`station ${name} added`, (work) => addStation(work, name, Number(place.value || work.line.stations.length)))) return;
  event.target.reset();
  say(`Station ${name} added.`);
}
