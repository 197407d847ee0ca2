// One picture of a replay: the stations in rows, each with the buffer before it, and the units in them.

import { bullets, h } from "../dom.js";
import { taskTitle } from "../figures.js";
import { shortNames } from "../names.js";

const CELL = { width: 216, height: 132 };
const UNIT = 22;
const [BUFFER_ROWS, MOST_DRAWN, STATION_LEFT, PLACES_ACROSS] = [3, 6, 56, 6];

// Gives {units, finished, decisions}: the last event of each unit in the line, and by station the units that have left it.
export function pictureAt({ events }, time) {
  const [units, decisions] = [new Map(), new Map()];
  let finished = 0;
  for (const event of events.filter((each) => each.time <= time * (1 + 1e-9))) {
    if (event.station > units.get(event.unit)?.station) {
      const tally = decisions.get(event.station - 1) ?? { kept: 0, passed: 0 };
      tally[event.owed.length ? "passed" : "kept"] += 1;
      decisions.set(event.station - 1, tally);
    }
    units.set(event.unit, { ...event, number: event.unit + 1 - events[0].unit });
    if (event.state === "done") finished += Number(units.delete(event.unit));
  }
  return { units: [...units.values()], finished, decisions };
}

export function floor(run, line, { units, decisions }) {
  const across = Math.max(1, Math.floor((Math.min(innerWidth, 1600) - 70) / CELL.width));
  const cornerOf = (index) => ({ x: (index % across) * CELL.width, y: Math.floor(index / across) * CELL.height });
  const tasks = new Map(line.tasks.map((task) => [String(task.id), taskTitle(task)]));
  const names = shortNames(run.stations);
  const at = Map.groupBy(units, ({ station }) => station);
  // A unit keeps its element for as long as it is in the line, so that it glides.
  const numbers = units.map(({ unit }) => unit);
  const chips = Array(2 ** Math.ceil(Math.log2(Math.max(64, Math.max(...numbers) - Math.min(...numbers) + 1))));
  const stations = run.stations.map((station, index) => {
    const [waiting, held] = [true, false].map((waits) =>
      (at.get(index) ?? []).filter(({ state }) => waits === (state === "waiting")),
    );
    const { x, y } = cornerOf(index);
    for (const [place, unit] of waiting.slice(0, MOST_DRAWN).entries())
      chips[unit.unit % chips.length] = chip(unit, x + slotOf(place).x, y + slotOf(place).y);
    for (const [place, unit] of held.slice(0, PLACES_ACROSS).entries())
      chips[unit.unit % chips.length] = chip(unit, x + STATION_LEFT + 6 + place * (UNIT + 2), y + 26);
    const places = index ? Math.min(MOST_DRAWN, run.buffers[index - 1] ?? MOST_DRAWN) : 0;
    const tally = station.kept.length > 0 && (decisions.get(index) ?? { kept: 0, passed: 0 });
    return h(
      "div",
      { class: "post", style: `left: ${x}px; top: ${y}px`, title: station.instruction },
      Array.from({ length: places }, (_, place) =>
        h("i", { class: "slot", style: `left: ${slotOf(place).x}px; top: ${slotOf(place).y}px` }),
      ),
      waiting.length > MOST_DRAWN && h("small", { class: "more" }, `+${waiting.length - MOST_DRAWN}`),
      h(
        "div",
        { class: held.length ? "desk" : "desk idle" },
        h("b", {}, h("small", {}, `${index + 1} › `), names.get(station.id)),
        h("p", {}, doing(held, tasks)),
        tally && h("small", {}, `kept ${tally.kept}, passed ${tally.passed}`),
      ),
    );
  });
  const key = (name, words) => h("span", {}, h("i", { class: `unit ${name}` }), words);
  return [
    h(
      "p",
      { class: "legend" },
      key("", "A unit"),
      key("kept", "Its shared task is kept"),
      key("owed", "A task was passed on with it"),
      key("blocked", "Done, and waiting for room"),
      h("span", {}, h("i", { class: "slot" }), "A buffer place"),
    ),
    h(
      "div",
      { id: "floor", style: `height: ${Math.ceil(stations.length / across) * CELL.height}px` },
      h("div", {}, stations),
      h("div", { "aria-hidden": true }, [...chips]),
    ),
    bullets(run.stations.filter(({ kept }) => kept.length).map(({ id, instruction }) => [h("b", {}, id), `: ${instruction}`])),
  ];
}

// The first to wait is nearest to the station.
const slotOf = (place) => ({ x: 28 - Math.floor(place / BUFFER_ROWS) * (UNIT + 2), y: 26 + (place % BUFFER_ROWS) * (UNIT + 2) });

function chip({ unit, number, state, kept, owed, worker }, x, y) {
  const kinds = [kept && "kept", owed.length && "owed", state === "blocked" && "blocked"].filter(Boolean).join(" ");
  return h("i", { key: unit, class: `unit ${kinds}`, style: `translate: ${x}px ${y}px` }, worker ? `W${worker}` : number);
}

function doing(held, tasks) {
  const working = held.filter(({ state }) => state === "working");
  const [keeping, helping] = [working.find(({ kept }) => kept), working.find(({ owed }) => owed.length)];
  if (keeping) return `Keeps ${tasks.get(keeping.kept)}`;
  if (helping) return `Also does ${helping.owed.map((id) => tasks.get(id)).join(", ")}`;
  return working.length ? "Works" : held.length ? "Waits for room" : "Has no unit";
}
