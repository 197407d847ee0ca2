// The board: which station does which task. It is the line as it stands, but for the work's `places`.
// A place with a `share` is that of a shared task: `station` does that share, and the next one in use the rest.

import { Refused, draft } from "./draft.js";

export const byId = (items = []) => new Map(items.map((item) => [item.id, item]));

// Those whom a station of a plan, or an entry of the work's `staff`, names.
export const crewOf = ({ worker, workers }) => (worker == null ? (workers ?? []) : [worker]).map(String);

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

// Gives {stations, used, unplaced, piecesOf}. A piece is a task at one station: {task, station, share, other, …}.
export function arrange({ line, places, order, staff }) {
  const [placeOf, staffAt, rank] = [byId(places), byId(staff), new Map(order.map((id, index) => [id, index]))];
  const stations = line.stations.map(({ id }, index) => ({ ...staffAt.get(id), id, index, pieces: [] }));
  const [stationNamed, unplaced, piecesOf] = [byId(stations), [], new Map()];
  for (const task of line.tasks.toSorted((a, b) => (rank.get(a.id) ?? rank.size) - (rank.get(b.id) ?? rank.size))) {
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

function reorder(work, now, id, beforeId) {
  const order = workingOrder(now).filter((other) => other !== id);
  order.splice(order.includes(beforeId) ? order.indexOf(beforeId) : order.length, 0, id);
  work.order = order;
}

// Puts the whole task before another of the station's, or last. What is placed by hand is pinned.
export function move(work, id, station, beforeId) {
  const now = arrange(work);
  const [{ task, station: from, other }] = now.piecesOf.get(id);
  const own = now.stations.find((each) => each.id === station).pieces.filter((piece) => piece.task !== task);
  const before = own
    .slice(
      Math.max(
        0,
        own.findIndex((piece) => piece.task.id === beforeId),
      ),
    )
    .find((piece) => !piece.isRest);
  reorder(work, now, id, beforeId && before?.task.id);
  if (other || from?.id !== station) setPlace(work, task, { station, pinned: true });
}

// `upstream` does `share` of the units, and the station after it the rest.
export function share(work, id, upstream, share) {
  if (!(share > 0 && share < 1))
    throw new Refused("A share lies between 0 and 100%. To give one station all units, stop sharing.");
  const now = arrange(work);
  const [piece] = now.piecesOf.get(id);
  if (!piece.other || piece.station.id !== upstream) reorder(work, now, id);
  setPlace(work, piece.task, { station: upstream, share, pinned: true });
}

// Of its two stations, the one nearer to its home does all of a task that is no longer shared.
export function stopSharing(work, ids) {
  const now = arrange(work);
  const positions = new Map(now.stations.map(({ id, index }) => [id, index]));
  work.order = workingOrder(now);
  for (const id of ids) {
    const [{ task, station, other }] = now.piecesOf.get(id);
    const isHomeLater = other && positions.get(task.station) >= other.index;
    setPlace(work, task, { station: (isHomeLater ? other : station).id });
  }
}

export function putBack(work, id) {
  const now = arrange(work);
  const { tasks } = work.line;
  const at = tasks.findIndex((task) => task.id === id);
  const follower = tasks
    .slice(at + 1)
    .find((task) => task.station === tasks[at].station && !now.piecesOf.get(task.id)[0].isChanged);
  reorder(work, now, id, follower?.id);
  setPlace(work, tasks[at], { station: tasks[at].station });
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
