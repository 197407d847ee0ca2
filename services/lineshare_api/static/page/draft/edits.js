// The board's changes as a request's `edits`, and back.

import { arrange, byId, pin, setPlace, standingOrder, workingOrder } from "./arrangement.js";
import { withPinnedShares } from "./settling.js";

// What differs from the line as it stands, for a request with these other fields.
// What is not pinned only says where a plan starts, and a share that is not pinned is chosen anew.
export function editsOf(work, fields) {
  const { line } = work;
  const rank = new Map(standingOrder(line).map((id, index) => [id, index]));
  const keepsOrder = fields.goal !== "min_stations" && !fields.closed_stations && (fields.layout ?? "keep") === "keep";
  const choosesOperators = fields.goal === "min_operators" || fields.operator_count !== undefined || line.workers?.length;
  return arrange(withPinnedShares(work)).used.flatMap(({ id, index, operators, pieces }) => {
    const own = pieces.filter(({ isRest }) => !isRest);
    const whole = own.filter(({ other }) => !other);
    const edits = [
      ...inOrder(whole, rank, keepsOrder),
      ...own.filter(({ other }) => other).map(({ task, share }) => ({ task: task.id, station: id, share })),
    ];
    // A pin there is left for the service to refuse.
    if (fields.closed_stations?.includes(id)) return edits.filter(({ fixed }) => fixed !== false);
    const isRestaffed = operators && operators !== (line.stations[index].operators ?? 1) && !choosesOperators;
    return isRestaffed ? [...edits, { station: id, operators }] : edits;
  });
}

// The edits that give a station these tasks. Those that name no neighbour stay in the line's own order, and come first.
function inOrder(pieces, rank, keepsOrder) {
  const isFixed = ({ isChanged, isPinned }) => isChanged && isPinned;
  // A moved task has an edit in any case. A fixed edit also ties its neighbour down, unless the layout does so anyway.
  const worth = (piece) => (isFixed(piece) && !keepsOrder ? pieces.length : piece.isChanged ? 1 / (pieces.length + 1) : 1);
  const anchors = heaviestRising(pieces, ({ task }) => rank.get(task.id), worth);
  const edit = (piece, neighbour) => ({
    task: piece.task.id,
    ...(piece.isChanged && { station: piece.station.id }),
    ...neighbour,
    ...(!isFixed(piece) && { fixed: false }),
  });
  const isAnchor = new Set(anchors);
  return [
    ...anchors.filter(({ isChanged }) => isChanged).map((piece) => edit(piece)),
    ...pieces.flatMap((piece, at) =>
      isAnchor.has(piece) ? [] : edit(piece, at ? { after: pieces[at - 1].task.id } : { before: anchors[0].task.id }),
    ),
  ];
}

// Of the subsequences whose ranks rise, the one that is worth most.
function heaviestRising(items, rankOf, worthOf) {
  const ends = [];
  const heavier = (one, other) => (other.worth > (one?.worth ?? 0) ? other : one);
  let best;
  for (const item of items) {
    const rank = rankOf(item);
    const before = best?.rank < rank ? best : ends.reduce((found, end) => (end.rank < rank ? heavier(found, end) : found), null);
    ends.push({ item, rank, before, worth: worthOf(item) + (before?.worth ?? 0) });
    best = heavier(best, ends.at(-1));
  }
  const chosen = [];
  for (let end = best; end; end = end.before) chosen.push(end.item);
  return chosen.reverse();
}

// The tasks that a request holds at a station.
export const pinsIn = ({ edits }) =>
  (edits ?? [])
    .filter(({ task, station, fixed }) => task != null && station != null && fixed !== false)
    .map(({ task }) => `${task}`);

// Lays a request's edits on the board, but for those that do not fit the line.
export function takeEdits(work, edits) {
  const [tasks, stations] = [byId(work.line.tasks), byId(work.line.stations)];
  const order = workingOrder(arrange(work));
  for (const { share, operators, fixed, ...ids } of edits) {
    const [id, at, neighbour] = [ids.task, ids.station, ids.after ?? ids.before].map((each) => each?.toString());
    if (operators && stations.has(at)) work.staff.push({ id: at, operators });
    if (!tasks.has(id)) continue;
    if (tasks.has(neighbour) && neighbour !== id) {
      order.splice(order.indexOf(id), 1);
      order.splice(order.indexOf(neighbour) + (ids.after == null ? 0 : 1), 0, id);
    }
    const station = at ?? (work.places.find((place) => place.id === neighbour) ?? tasks.get(neighbour))?.station;
    if (!stations.has(station)) continue;
    setPlace(work, tasks.get(id), { station, ...(share < 1 && share > 0 && { share }) });
    if (at && fixed !== false) pin(work, id, true);
  }
  work.order = order;
}
