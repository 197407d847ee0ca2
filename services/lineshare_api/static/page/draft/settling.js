// From the board to a line that stands like it.

import { arrange, byId, stopSharing, workingOrder } from "./arrangement.js";
import { workOn } from "./draft.js";
import { removeStation } from "./line_edits.js";

// A copy of the work in which only those tasks are still shared for whose places `stays` holds.
export function withShares(work, stays) {
  const copy = structuredClone(work);
  stopSharing(
    copy,
    work.places.filter((place) => place.share != null && !stays(place)).map(({ id }) => id),
  );
  return copy;
}

// Each station has the board's tasks and staff. A line knows no shares, so each shared task goes to one of its stations.
export function boardAsLine(work) {
  const whole = withShares(work, () => false);
  const { line } = whole;
  const now = arrange(whole);
  const [tasks, workers] = [byId(line.tasks), byId(line.workers)];
  for (const { task, station, isPinned } of [...now.piecesOf.values()]
    .map(([first]) => first)
    .filter((piece) => piece.isChanged)) {
    // Its equipment stays behind.
    const home = line.stations.find(({ id }) => id === task.station);
    if (home && home.id !== station.id && task.needs) home.equipment = [...new Set([...(home.equipment ?? []), ...task.needs])];
    Object.assign(task, { station: station.id }, isPinned && { pinned: true });
  }
  line.tasks = workingOrder(now).map((id) => tasks.get(id));
  for (const { id, index, operators, worker } of now.used) {
    if (operators) line.stations[index].operators = operators;
    if (worker) workers.get(worker).station = id;
  }
  const settled = workOn(line);
  for (const { id } of now.stations.filter((station) => !now.used.includes(station))) removeStation(settled, id);
  return settled.line;
}
