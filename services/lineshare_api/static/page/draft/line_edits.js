// Edits that reach beyond one field: each keeps every reference to a task, station, model or kind of equipment.

import { sum } from "../figures.js";
import { arrange, byId, crewAt } from "./arrangement.js";
import { Refused } from "./draft.js";

const folded = (name) => name.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();

// Names that differ only in case or spacing are a slip of the hand.
function checkName(noun, name, taken, old) {
  if (!name) throw new Refused(`A ${noun} needs a name.`);
  const twin = taken.find((other) => other !== old && folded(other) === folded(name));
  if (twin !== undefined) throw new Refused(`There is a ${noun} “${twin}” already.`);
}

const idsOf = (items = []) => items.map(({ id }) => id);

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
}

export function renameTask(work, old, name) {
  checkName("task", name, idsOf(work.line.tasks), old);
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

export function addStation({ line }, name, index) {
  checkName("station", name, idsOf(line.stations));
  line.stations.splice(index, 0, { id: name });
  if (line.workers?.length) line.workers.push({ id: freeName("W", line.workers), station: name });
}

export function renameStation(work, old, name) {
  const { line } = work;
  checkName("station", name, idsOf(line.stations), old);
  for (const items of [line.stations, work.staff]) inField(items, "id", old, name);
  for (const items of [line.tasks, line.workers, work.places]) inField(items, "station", old, name);
  for (const task of line.tasks) task.allowed_stations = inList(task.allowed_stations, old, name);
}

export const heirOf = (line, id) => {
  const index = idsOf(line.stations).indexOf(id);
  return (line.stations[index - 1] ?? line.stations[index + 1])?.id;
};

// Its tasks go to the station before it, and its workers leave the line.
export function removeStation(work, id) {
  const { line } = work;
  const heir = heirOf(line, id);
  if (!heir) throw new Refused("The line's only station cannot be removed.");
  for (const items of [line.tasks, work.places]) inField(items, "station", id, heir);
  for (const task of line.tasks) {
    const others = inList(task.allowed_stations, id, undefined);
    task.allowed_stations = others?.length === 0 ? [heir] : others;
  }
  for (const name of crewAt(line, id)) removeWorker(work, name);
  [line.stations, work.staff] = [without(line.stations, id), without(work.staff, id)];
  dropIdlePlaces(work);
}

export function shiftStation(work, index, step) {
  const { stations } = work.line;
  stations.splice(index + step, 0, ...stations.splice(index, 1));
  dropIdlePlaces(work);
}

// The last station has nobody to share with, and a whole task at its home needs no place.
function dropIdlePlaces(work) {
  const { piecesOf } = arrange(work);
  for (const place of work.places) if (piecesOf.get(place.id).length === 1) delete place.share;
  work.places = work.places.filter(({ id, station, share }) => share != null || station !== piecesOf.get(id)[0].task.station);
}

export function renameWorker(work, old, name) {
  checkName("worker", name, idsOf(work.line.workers), old);
  inField(work.line.workers, "id", old, name);
  followWorker(work, old, name);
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
export function settleModels({ tasks, models = [] }) {
  const demand = sum(models.map((model) => model.demand));
  for (const task of tasks.filter((each) => each.model_times)) {
    task.model_times = models.length ? Object.fromEntries(models.map(({ id }) => [id, modelTime(task, id)])) : undefined;
    if (demand > 0) task.time = sum(models.map((model) => model.demand * task.model_times[model.id])) / demand;
  }
}

// The models' times follow in proportion.
export function setTime(task, time) {
  if (time === undefined) throw new Refused("A task needs a time.");
  const scaled = ([id, own]) => [id, task.time ? (own * time) / task.time : time];
  task.model_times &&= Object.fromEntries(Object.entries(task.model_times).map(scaled));
  task.time = time;
}

export function renameModel({ line }, old, name) {
  checkName("model", name, idsOf(line.models), old);
  inField(line.models, "id", old, name);
  for (const task of line.tasks) task.model_times = inKeys(task.model_times, old, name);
}

export function equipmentKinds(line) {
  const held = [...line.tasks.map((task) => task.needs), ...line.stations.map((station) => station.equipment)];
  return [...new Set([...idsOf(line.equipment), ...held.flatMap((kinds) => kinds ?? [])])].sort();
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
