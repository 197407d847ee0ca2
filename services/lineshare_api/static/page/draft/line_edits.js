// Edits that reach beyond one field: each keeps every reference to a task, station, model or kind of equipment.
// Those that take the `question` keep the form's references too.

import { sum, trimmed } from "../figures.js";
import { joinList, splitList } from "../lists.js";
import { tidy } from "../numbers.js";
import { Refused } from "../refused.js";
import { arrange, byId, crewAt, stopSharing, trimOrder } from "./arrangement.js";

export const folded = (name) => name.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();

// Names that differ only in case or spacing are a slip of the hand.
function checkName(noun, name, taken, old) {
  if (!name) throw new Refused(`A ${noun} needs a name.`);
  const twin = taken.find((other) => other !== old && folded(other) === folded(name));
  if (twin !== undefined) throw new Refused(`There is a ${noun} “${twin}” already.`);
}

const idsOf = (items = []) => items.map(({ id }) => id);

export function newName(noun, name, items) {
  checkName(noun, name, idsOf(items));
  return name;
}

export function freeName(stem, items = []) {
  const taken = new Set(idsOf(items).map(folded));
  let number = items.length + 1;
  while (taken.has(folded(stem + number))) number += 1;
  return stem + number;
}

// In these three, a name of undefined removes the reference.
const inList = (list, old, name) => list && [...new Set(list.flatMap((each) => (each === old ? (name ?? []) : each)))];

const inKeys = (record, old, name) =>
  record &&
  Object.fromEntries(
    Object.entries(record)
      .map(([key, value]) => [key === old ? name : key, value])
      .filter(([key]) => key !== undefined),
  );

function inField(items = [], field, old, name) {
  for (const item of items) if (item[field] === old) item[field] = name;
}

const without = (items, id) => items?.filter((item) => item.id !== id);

function followTask(work, old, name) {
  const { line } = work;
  for (const kind of ["together", "apart"]) line[kind] = line[kind]?.map((group) => inList(group, old, name));
  for (const worker of line.workers ?? [])
    for (const field of ["times", "training"]) worker[field] = inKeys(worker[field], old, name);
  work.order = inList(work.order, old, name);
  inField(work.zeroed, "id", old, name);
}

export function renameTask(work, old, name, question) {
  checkName("task", name, idsOf(work.line.tasks), old);
  const named = splitList(question.shared_tasks, idsOf(work.line.tasks));
  if (named.includes(old)) question.shared_tasks = joinList(inList(named, old, name));
  for (const items of [work.line.tasks, work.places]) inField(items, "id", old, name);
  for (const task of work.line.tasks) task.predecessors = inList(task.predecessors, old, name);
  followTask(work, old, name);
}

export function removeTask(work, id) {
  const { line } = work;
  if (line.tasks.length === 1) throw new Refused("A line needs at least one task.");
  // Its followers now wait for what it waited for.
  const { predecessors = [] } = byId(line.tasks).get(id);
  for (const task of line.tasks) task.predecessors = inList(task.predecessors, id, predecessors);
  [line.tasks, work.places] = [without(line.tasks, id), without(work.places, id)];
  followTask(work, id, undefined);
  for (const kind of ["together", "apart"]) line[kind] = line[kind]?.filter((group) => group.length > 1);
}

// `id` then waits for `predecessor`.
export function link({ line }, predecessor, id) {
  const tasks = byId(line.tasks);
  if (!tasks.has(predecessor)) throw new Refused(`There is no task “${predecessor}”.`);
  const earlier = new Set([predecessor]);
  for (const each of earlier) for (const before of tasks.get(each)?.predecessors ?? []) earlier.add(before);
  if (id === predecessor) throw new Refused("A task cannot wait for itself.");
  if (earlier.has(id)) throw new Refused(`That would close a circle: task ${predecessor} waits for task ${id}.`);
  tasks.get(id).predecessors = [...new Set([...(tasks.get(id).predecessors ?? []), predecessor])];
}

export function unlink({ line }, predecessor, id) {
  const task = byId(line.tasks).get(id);
  task.predecessors = inList(task.predecessors, predecessor, undefined);
}

// A share belongs to two neighbours, and ends if the new list of stations parts them.
function setStations(work, stations) {
  const now = arrange(work);
  const inUse = idsOf(stations).filter((id) => byId(now.used).has(id) || !byId(now.stations).has(id));
  const isParted = ({ station, other }) =>
    other && !(inUse.includes(station.id) && inUse[inUse.indexOf(station.id) + 1] === other.id);
  stopSharing(
    work,
    [...now.piecesOf].flatMap(([id, [first]]) => (isParted(first) ? id : [])),
  );
  // The ranks follow the stations.
  const at = new Map(idsOf(stations).map((id, index) => [id, index]));
  const [tasks, places] = [byId(work.line.tasks), byId(work.places)];
  const position = (id) => at.get((places.get(id) ?? tasks.get(id))?.station) ?? at.size;
  if (stations.length === work.line.stations.length) work.order.sort((a, b) => position(a) - position(b));
  work.line.stations = stations;
  trimOrder(work);
}

export function addStation(work, name, index) {
  const { line } = work;
  checkName("station", name, idsOf(line.stations));
  setStations(work, line.stations.toSpliced(index, 0, { id: name }));
  if (line.workers?.length) line.workers.push({ id: freeName("W", line.workers), station: name });
}

export function renameStation(work, old, name, question) {
  const { line } = work;
  checkName("station", name, idsOf(line.stations), old);
  for (const items of [line.stations, work.staff]) inField(items, "id", old, name);
  for (const items of [line.tasks, line.workers, work.places]) inField(items, "station", old, name);
  for (const task of line.tasks) task.allowed_stations = inList(task.allowed_stations, old, name);
  question.closed_stations = inList(question.closed_stations, old, name);
}

const heirOf = (line, id) => {
  const index = idsOf(line.stations).indexOf(id);
  return (line.stations[index - 1] ?? line.stations[index + 1])?.id;
};

// Its tasks go to the station before it, and its workers leave the line.
export function removeStation(work, id) {
  const { line } = work;
  const heir = heirOf(line, id);
  if (!heir) throw new Refused("The line's only station cannot be removed.");
  setStations(work, without(line.stations, id));
  for (const items of [line.tasks, work.places]) inField(items, "station", id, heir);
  for (const task of line.tasks) {
    const others = inList(task.allowed_stations, id, undefined);
    task.allowed_stations = others?.length === 0 ? [heir] : others;
  }
  for (const name of crewAt(line, id)) removeWorker(work, name);
  work.staff = without(work.staff, id);
  dropIdlePlaces(work);
}

export function shiftStation(work, index, step) {
  const { stations } = work.line;
  setStations(work, stations.toSpliced(index, 1).toSpliced(index + step, 0, stations[index]));
}

// A whole task at its home needs no place.
export function dropIdlePlaces(work) {
  const tasks = byId(work.line.tasks);
  work.places = work.places.filter(({ id, station, share }) => share != null || station !== tasks.get(id).station);
  trimOrder(work);
}

export function renameWorker(work, old, name, question) {
  checkName("worker", name, idsOf(work.line.workers), old);
  inField(work.line.workers, "id", old, name);
  followWorker(work, old, name);
  question.absent = inList(question.absent, old, name);
}

export function removeWorker(work, id) {
  work.line.workers = without(work.line.workers, id);
  followWorker(work, id, undefined);
}

function followWorker({ staff }, old, name) {
  inField(staff, "worker", old, name);
  for (const each of staff) each.workers = inList(each.workers, old, name);
}

export const modelTime = (task, id) => (Object.hasOwn(task.model_times ?? {}, id) ? task.model_times[id] : task.time);

// A task with models' times lists them all, and its own time is their mean.
export function settleModels(models = [], tasks = []) {
  const demand = sum(models.map((model) => model.demand));
  for (const task of tasks.filter((each) => each.model_times)) {
    task.model_times = models.length ? Object.fromEntries(models.map(({ id }) => [id, modelTime(task, id)])) : undefined;
    if (demand > 0) task.time = tidy(sum(models.map((model) => model.demand * task.model_times[model.id])) / demand);
  }
}

// The models' times follow in proportion. A time of 0 has no proportions, so those from before it are kept.
export function setTime(work, task, time) {
  if (time === undefined) throw new Refused("A task needs a time.");
  if (!task.model_times) return Object.assign(task, { time });
  const before = { ...task, ...(!task.time && byId(work.zeroed).get(task.id)) };
  settleModels(work.line.models, [before]);
  const { id, model_times } = before;
  const zeroed = [...(without(work.zeroed, id) ?? []), ...(time ? [] : [{ id, time: before.time, model_times }])];
  work.zeroed = zeroed.length ? zeroed : undefined;
  const factor = trimmed(before.time) === time ? 1 : time / before.time;
  const scaled = ([model, own]) => [model, before.time ? tidy(own * factor) : time];
  return Object.assign(task, { time, model_times: Object.fromEntries(Object.entries(model_times).map(scaled)) });
}

export function renameModel({ line, zeroed = [] }, old, name, question) {
  checkName("model", name, idsOf(line.models), old);
  inField(line.models, "id", old, name);
  for (const task of [...line.tasks, ...zeroed]) task.model_times = inKeys(task.model_times, old, name);
  const renamed = (batch) => batch.replace(/^(.*?)(?=\s*\S*$)/, (model) => (model === old ? name : model));
  question.batches &&= joinList(splitList(question.batches).map(renamed));
}

// In the order of their first use, which neither a new name nor a price changes.
export function equipmentKinds(line) {
  const held = [...line.tasks.map((task) => task.needs), ...line.stations.map((station) => station.equipment)];
  return [...new Set([...held.flatMap((kinds) => kinds ?? []), ...idsOf(line.equipment)])];
}

export function renameEquipment({ line }, old, name) {
  checkName("kind of equipment", name, equipmentKinds(line), old);
  inField(line.equipment, "id", old, name);
  followEquipment(line, old, name);
}

export function removeEquipment({ line }, id) {
  line.equipment = without(line.equipment, id);
  followEquipment(line, id, undefined);
}

function followEquipment(line, old, name) {
  for (const task of line.tasks) task.needs = inList(task.needs, old, name);
  for (const station of line.stations) station.equipment = inList(station.equipment, old, name);
}
