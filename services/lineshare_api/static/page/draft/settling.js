// From the board to a line that stands like it.

import { sum } from "../figures.js";
import { arrange, byId, crewAt, crewOf, larger, nearerHome, stopSharing, workingOrder } from "./arrangement.js";
import { workOn } from "./draft.js";
import { removeStation } from "./line_edits.js";

function withoutShares(work, ends, choose) {
  const copy = structuredClone(work);
  stopSharing(
    copy,
    work.places.filter((place) => place.share != null && ends(place)).map(({ id }) => id),
    choose,
  );
  return copy;
}

// A copy of the work for a job to start from. The other shares are chosen anew, so those tasks start at home.
export const withPinnedShares = (work) => withoutShares(work, ({ pinned }) => !pinned, nearerHome);

// Each station has the board's tasks and staff. A line knows no shares, so each shared task goes where most of it is.
export function boardAsLine(work) {
  const whole = withoutShares(work, () => true, larger);
  const { line } = whole;
  const now = arrange(whole);
  const [tasks, workers] = [byId(line.tasks), byId(line.workers)];
  for (const { task, station, isPinned } of [...now.piecesOf.values()]
    .map(([first]) => first)
    .filter((piece) => piece.isChanged)) {
    // Its equipment stays behind, unless it is counted among what the plant owns.
    const home = line.stations.find(({ id }) => id === task.station);
    const left = (task.needs ?? []).filter((kind) => byId(line.equipment).get(kind)?.owned == null);
    if (home && home.id !== station.id && left.length) home.equipment = [...new Set([...(home.equipment ?? []), ...left])];
    Object.assign(task, { station: station.id }, isPinned && { pinned: true });
  }
  line.tasks = workingOrder(now).map((id) => tasks.get(id));
  for (const station of now.used.filter((each) => each.operators || crewOf(each).length)) {
    const [own, crew] = [line.stations[station.index], crewOf(station)];
    if (station.operators || own.operators > 1) own.operators = station.operators ?? crew.length;
    for (const name of crew.length ? crewAt(line, own.id) : []) delete workers.get(name).station;
    for (const name of crew) workers.get(name).station = own.id;
  }
  countBought(line);
  const settled = workOn(line);
  for (const { id } of now.stations.filter((station) => !now.used.includes(station))) removeStation(settled, id);
  return settled.line;
}

// What the board had to buy is owned once the line stands like it.
function countBought(line) {
  for (const kind of (line.equipment ?? []).filter(({ owned }) => owned != null)) {
    const users = new Set(line.tasks.flatMap(({ needs, station }) => (needs?.includes(kind.id) ? station : [])));
    const people = ({ id, operators = 1 }) => (kind.per_operator ? Math.max(operators, crewAt(line, id).length) : 1);
    const stations = line.stations.filter(({ id, equipment }) => users.has(id) || equipment?.includes(kind.id));
    kind.owned = Math.max(kind.owned, sum(stations.map(people)));
  }
}
