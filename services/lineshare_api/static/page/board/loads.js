// The service's last answer, laid over the board for drawing.

import { board, byId } from "../draft/arrangement.js";
import { checked } from "../draft/checking.js";
import { draft } from "../draft/draft.js";
import { taktOf } from "../draft/takt.js";
import { sum } from "../figures.js";

const TOLERANCE = 1 + 1e-9;
const GRID_LINES = 8;

// The station and the task that a broken rule points at.
export function placeOf({ pointer }, review) {
  const [, , station, , task] = pointer.split("/");
  return { station: review.stations[station]?.id, task: review.stations[station]?.tasks[task]?.id };
}

// Gives {columns, takt, top, ticks, brokenTasks}. Until the answer is in, a task that has just come counts its own time.
export function loads() {
  const { review, error } = checked();
  const [reviewed, takt] = [byId(review?.stations), taktOf(draft.work)];
  const broken = error ? [] : (review?.violations.map((violation) => placeOf(violation, review)) ?? []);
  const brokenStations = new Set(broken.map(({ station }) => station));
  const columns = board().stations.map((station) => {
    const known = reviewed.get(station.id);
    const tasks = byId(known?.tasks);
    const heights = station.pieces.map(({ task, share }) => tasks.get(task.id)?.load ?? Math.max(0, task.time * share));
    const handling = known?.handling ?? 0;
    const load = handling + sum(heights);
    const [heaviest] = Object.entries(known?.model_loads ?? {}).sort((a, b) => b[1] - a[1]);
    return {
      station,
      known,
      handling,
      heights,
      load,
      heaviest,
      isOver: takt !== null && load > takt * TOLERANCE,
      isBroken: brokenStations.has(station.id),
    };
  });
  const peak = Math.max(0, ...columns.map(({ load }) => load));
  for (const column of columns) column.isPeak = peak > 0 && !board().unplaced.length && column.load * TOLERANCE >= peak;
  // A takt far above the loads would flatten them.
  const highest = Math.max(peak, takt < 3 * peak ? takt : 0, ...columns.map(({ heaviest }) => heaviest?.[1] ?? 0));
  return { columns, takt, ...scaleUpTo(1.14 * (highest || takt || 1)), brokenTasks: new Set(broken.map(({ task }) => task)) };
}

function scaleUpTo(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / GRID_LINES));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * GRID_LINES >= highest);
  const top = Math.ceil((2 * highest) / step) * (step / 2);
  return { top, ticks: Array.from({ length: Math.ceil(top / step) }, (_, index) => index * step) };
}
