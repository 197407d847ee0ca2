// The board: which station does which task. It is the line as it stands, but for the work's `places`.
// A place with a `share` is that of a shared task: `station` does that share, and the next one in use the rest.
// A task keeps its rank in `order` while it is shared or away, and so comes back to the place that it left.

import { Refused } from "../refused.js";
import { draft } from "./draft.js";

/** @type {(items?: any[]) => Map<string, any>} */
export const byId = (items = []) => new Map(items.map((item) => [item.id, item]));

// Those whom a station of a plan, or an entry of the work's `staff`, names.
export const crewOf = ({ worker = null, workers = [] }) => (worker == null ? (workers ?? []) : [worker]).map(String);

export const crewAt = (line, id) => (line.workers ?? []).flatMap((worker) => (worker.station === id ? worker.id : []));

// Whether the line can run without a plan.
export const stands = (line, absent = []) =>
  line.tasks.every(({ station }) => station != null) &&
  (!line.workers?.length ||
    line.stations.every(({ id, operators = 1 }) => {
      const crew = crewAt(line, id);
      return crew.length >= operators && crew.some((name) => !absent.includes(name));
    }));

export const hasChanges = (work) => work.places.length + work.staff.length > 0;

export function ranked({ line, order }) {
  const rank = new Map(order.map((id, index) => [id, index]));
  return line.tasks.toSorted((a, b) => (rank.get(a.id) ?? rank.size) - (rank.get(b.id) ?? rank.size));
}

// Gives {stations, used, unplaced, piecesOf}. A piece is a task at one station: {task, station, share, other, …}.
export function arrange({ line, places, order, staff }) {
  const [placeOf, staffAt] = [byId(places), byId(staff)];
  const stations = line.stations.map(({ id }, index) => ({ ...staffAt.get(id), id, index, pieces: [] }));
  const [stationNamed, unplaced, piecesOf] = [byId(stations), [], new Map()];
  for (const task of ranked({ line, order })) {
    const place = placeOf.get(task.id);
    const station = stationNamed.get(place?.station ?? task.station);
    const piece = { task, station, share: 1, isPinned: Boolean(task.pinned || place?.pinned), isChanged: Boolean(place) };
    (station?.pieces ?? unplaced).push(piece);
    piecesOf.set(task.id, [piece]);
  }
  const used = stations.filter((station) => !station.unused || station.pieces.length);
  for (const [at, station] of [...used.entries()].slice(0, -1).reverse()) {
    const shared = station.pieces.filter(({ task }) => placeOf.get(task.id)?.share != null);
    const rests = shared.map((piece) => {
      Object.assign(piece, { share: placeOf.get(piece.task.id).share, other: used[at + 1] });
      return { ...piece, station: piece.other, other: station, share: 1 - piece.share, isRest: true };
    });
    for (const rest of rests) piecesOf.get(rest.task.id).push(rest);
    station.pieces = [...station.pieces.filter((piece) => !piece.other), ...shared];
    used[at + 1].pieces.unshift(...rests);
  }
  return { stations, used, unplaced, piecesOf };
}

const arranged = new WeakMap();

export function board() {
  if (!arranged.has(draft.work)) arranged.set(draft.work, arrange(draft.work));
  return arranged.get(draft.work);
}

// In the API's form; undefined while the line has no station.
export function planOf({ used }) {
  const tasksOf = (pieces) => pieces.map(({ task, share }) => ({ id: task.id, share }));
  const stations = used.map(({ id, operators, worker, workers, pieces }) => ({
    id,
    operators,
    worker,
    workers,
    tasks: tasksOf(pieces),
  }));
  return stations.length ? { stations } : undefined;
}

export function workingOrder({ stations, unplaced }) {
  return [...new Set([...stations.flatMap(({ pieces }) => pieces), ...unplaced].map(({ task }) => task.id))];
}

export function setPlace(work, task, place) {
  work.places = work.places.filter(({ id }) => id !== task.id);
  if (place.share != null || place.station !== task.station) work.places.push({ ...place, id: task.id });
}

export const standingOrder = (line) => workingOrder(arrange({ line, places: [], order: [], staff: [] }));

// With the line's stations in turn, so that a task which only changes its station lands at the edge that it comes in by.
function fillOrder(work) {
  work.order = work.order.length ? ranked(work).map(({ id }) => id) : standingOrder(work.line);
}

// An order that says no more than the line does is dropped.
export function trimOrder(work) {
  const own = work.places.length ? work.order : workingOrder(arrange(work));
  if (standingOrder(work.line).every((id, at) => id === own[at])) work.order = [];
}

// Before another of the station's tasks, or last.
function reorder(work, id, station, beforeId) {
  const others = arrange(work)
    .stations.find((each) => each.id === station)
    .pieces.filter(({ task, other }) => task.id !== id && !other)
    .map(({ task }) => task.id);
  if (!others.length) return;
  const order = work.order.filter((other) => other !== id);
  order.splice(others.includes(beforeId) ? order.indexOf(beforeId) : order.indexOf(others.at(-1)) + 1, 0, id);
  work.order = order;
}

// Gives the station the whole task. What is placed by hand is pinned.
export function move(work, id, station) {
  const [{ task, station: from, other }] = arrange(work).piecesOf.get(id);
  fillOrder(work);
  if (other || from?.id !== station) setPlace(work, task, { station, pinned: true });
}

export function moveBefore(work, id, station, beforeId) {
  const { pieces } = arrange(work).stations.find((each) => each.id === station);
  const at = pieces.findIndex(({ task }) => task.id === beforeId);
  const before = at < 0 ? undefined : pieces.slice(at).find(({ task, isRest }) => !isRest && task.id !== id);
  move(work, id, station);
  reorder(work, id, station, before?.task.id);
}

// `upstream` does `share` of the units, and the station after it the rest.
export function share(work, id, upstream, share) {
  if (!(share > 0 && share < 1))
    throw new Refused("A share lies between 0 and 100%. To give one station all units, stop sharing.");
  fillOrder(work);
  setPlace(work, byId(work.line.tasks).get(id), { station: upstream, share, pinned: true });
}

// Of a shared task's two pieces, that at the station which is nearer to its home.
export function nearerHome([first, rest], { stations }) {
  return stations.findIndex(({ id }) => id === first.task.station) >= rest.station.index ? rest : first;
}

// At equal shares, that at `station`, or else the one nearer to its home.
export function larger(pieces, now, station = undefined) {
  if (Math.abs(pieces[0].share - 0.5) > 1e-9) return pieces[pieces[0].share > 0.5 ? 0 : 1];
  return pieces.find((piece) => piece.station.id === station) ?? nearerHome(pieces, now);
}

// The station of the piece that `choose` gives does all of each task.
export function stopSharing(work, ids, choose = larger) {
  const [now, placeOf] = [arrange(work), byId(work.places)];
  if (ids.length) fillOrder(work);
  for (const id of ids) {
    const pieces = now.piecesOf.get(id);
    const { task, station } = pieces[1] ? choose(pieces, now) : pieces[0];
    setPlace(work, task, { station: station.id, pinned: placeOf.get(id)?.pinned });
  }
}

export function putBack(work, id) {
  const { tasks } = work.line;
  const at = tasks.findIndex((task) => task.id === id);
  const { station } = tasks[at];
  const follower = tasks.slice(at + 1).find((task) => task.station === station && !byId(work.places).has(task.id));
  fillOrder(work);
  setPlace(work, tasks[at], { station });
  if (station) reorder(work, id, station, follower?.id);
}

// A task that the board has before one that it waits for: {task, predecessor}.
export function outOfOrder(now) {
  const rank = new Map(workingOrder({ ...now, unplaced: [] }).map((id, index) => [id, index]));
  for (const [{ task }] of now.piecesOf.values()) {
    const predecessor = task.predecessors?.find((id) => rank.get(id) > rank.get(task.id));
    if (predecessor !== undefined) return { task: task.id, predecessor };
  }
  return undefined;
}

// A task at home is pinned in the line itself, and so in any file that is saved of it.
export function pin(work, id, isPinned) {
  const [task, place] = [byId(work.line.tasks).get(id), byId(work.places).get(id)];
  if (isPinned && !place && !task.station) throw new Refused("Give the task a station first.");
  if (!isPinned) delete task.pinned;
  if (place) place.pinned = isPinned;
  else if (isPinned) task.pinned = true;
}

// Lays a plan in the API's form on the board.
export function takePlan(work, plan, isPinned) {
  const { line } = work;
  const [tasks, stations, planned] = [byId(line.tasks), byId(line.stations), byId(plan.stations)];
  const firsts = new Map();
  for (const { id: station, tasks: own } of plan.stations) {
    if (!stations.has(station)) line.stations.push({ id: station });
    for (const { id, share } of own) {
      if (!firsts.has(id)) firsts.set(id, { station, kept: share });
      else firsts.get(id).share = firsts.get(id).kept ?? 1 - (share ?? 0.5);
    }
  }
  work.order = [...firsts.keys()];
  work.places = [...firsts]
    .filter(([id, { station, share }]) => tasks.has(id) && (share != null || station !== tasks.get(id).station))
    .map(([id, { station, share }]) => ({ id, station, share, pinned: isPinned(id) }));
  work.staff = line.stations.flatMap(({ id, operators: own = 1 }) => {
    if (!planned.has(id)) return { id, unused: true };
    const [{ operators }, crew] = [planned.get(id), crewOf(planned.get(id))];
    if (!crew.length) return operators && operators !== own && !line.workers?.length ? { id, operators } : [];
    const usual = crewAt(line, id);
    if (crew.length === usual.length && crew.every((name) => usual.includes(name))) return [];
    return crew.length > 1 ? { id, workers: crew } : { id, worker: crew[0] };
  });
}
