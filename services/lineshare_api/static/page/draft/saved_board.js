// The `board` of a saved file: all of a draft but its line. The API's spec has its form.

import { FIELDS } from "../jobs/request.js";
import { arrange, byId, crewOf, outOfOrder, ranked } from "./arrangement.js";
import { workOn } from "./draft.js";

const TAKT = "takt_";

// Undefined if there is nothing but the line.
export function savedBoard({ work, question }) {
  const places = byId(work.places);
  // The service puts a station's tasks behind their predecessors, which would change the board.
  const isArranged = work.places.length || work.order.length || outOfOrder(arrange(work));
  const takt = Object.entries(work.takt).map(([name, value]) => [TAKT + name, value]);
  const parts = {
    tasks: isArranged ? ranked(work).map(({ id }) => ({ id, ...places.get(id) })) : [],
    stations: work.staff.map(({ id, operators, unused, ...own }) => ({
      id,
      operators,
      unused,
      ...(crewOf(own).length && { workers: crewOf(own) }),
    })),
    form: [...takt, ...Object.entries(question)]
      .filter(([, value]) => value)
      .map(([id, value]) => ({ id, values: value === true ? ["yes"] : [value].flat().map(String) })),
  };
  return Object.values(parts).some(({ length }) => length) ? { format: 1, ...parts } : undefined;
}

// Gives {work, question, lost}: the last has the ids that the line no longer knows.
export function takeBoard(line, { tasks = [], stations = [], form = [] }) {
  const [work, question, known] = [workOn(line), {}, [line.tasks, line.stations, line.workers].map(byId)];
  const lost = new Set();
  const has = (list, ...ids) => ids.every((id) => id === undefined || known[list].has(id) || !lost.add(id));
  const own = [...byId(tasks).values()].filter(({ id, station }) => has(0, id) && has(1, station));
  work.order = own.map(({ id }) => id);
  work.places = own.filter(({ station }) => station !== undefined);
  work.staff = stations
    .filter(({ id, workers = [] }) => has(1, id) && has(2, ...workers))
    .map(({ workers, ...rest }) => ({ ...rest, ...(workers?.length === 1 ? { worker: workers[0] } : workers && { workers }) }));
  for (const { id, values = [] } of form) {
    const type = FIELDS.find(({ name }) => name === id)?.type;
    if (id.startsWith(TAKT)) work.takt[id.slice(TAKT.length)] = Number(values[0]) || undefined;
    else question[id] = type === "ticks" ? values : type === "checkbox" ? values[0] === "yes" : values.join("; ");
  }
  return { work, question, lost: [...lost] };
}

const isText = (value) => typeof value === "string";
const isListOf = (fits) => (list) => list === undefined || (Array.isArray(list) && list.every(fits));
const areNamed = (fits) => (items) =>
  isListOf((item) => isText(item?.id) && fits(item))(items) && byId(items).size === (items?.length ?? 0);
const isTexts = isListOf(isText);
const isMissingOr = (type, value) => value === undefined || (value !== null && typeof value === type);

// Whether the page can show a line that the service may refuse, such as one that it saved half done.
export const fitsThePage = (line) =>
  line?.tasks?.length > 0 &&
  Array.isArray(line.stations) &&
  [undefined, "s", "min", "h"].includes(line.time_unit) &&
  isMissingOr("string", line.name) &&
  areNamed(
    (task) =>
      typeof task.time === "number" &&
      [task.name, task.station, task.category].every((value) => isMissingOr("string", value)) &&
      [task.predecessors, task.needs, task.allowed_stations].every(isTexts),
  )(line.tasks) &&
  areNamed(({ equipment }) => isTexts(equipment))(line.stations) &&
  areNamed(({ demand }) => typeof demand === "number")(line.models) &&
  areNamed(({ times, training }) => [times, training].every((value) => isMissingOr("object", value)))(line.workers) &&
  areNamed(() => true)(line.equipment) &&
  [line.together, line.apart].every(isListOf((group) => Array.isArray(group) && isTexts(group)));

export const isBoard = (board) =>
  board?.format === 1 &&
  isListOf((task) => isText(task?.id) && isMissingOr("number", task.share))(board.tasks) &&
  [board.stations, board.form].every(isListOf((item) => isText(item?.id) && isTexts(item.workers) && isTexts(item.values)));
