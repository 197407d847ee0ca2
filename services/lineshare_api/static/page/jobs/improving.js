// Solve goes on from a board with changes, in two jobs. The first searches a line that stands like the board,
// pins and all. The second measures the plan that it finds against the real line, so that gain, cost and the
// list of changes include what was done by hand. Only the second job remains.

import { arrange, byId } from "../draft/arrangement.js";
import { measure } from "../draft/checking.js";
import { Refused, workOn } from "../draft/draft.js";
import { freeName } from "../draft/line_edits.js";
import { lineLike } from "../draft/settling.js";
import { figure } from "../figures.js";
import { LIMITS } from "./request.js";

// Gives the first job's request, and `search`: what `planRequest` needs of it later. Every share in `work` is pinned.
export async function searchFrom(work, fields) {
  const [review, standing] = await Promise.all([measure(work), measure(workOn(work.line))]);
  const old = new Set(standing.violations.map(({ detail }) => detail));
  const broken = review.violations.find(({ detail }) => !old.has(detail));
  if (broken) throw new Refused(`The board breaks a rule; mend that first. ${broken.detail}`);

  const line = lineLike(work, { withWorkers: false });
  const shares = splitSharedTasks(line, work, review);
  const request = { ...fields, line };
  if (shares.length && (fields.goal === "min_stations" || (fields.layout ?? "keep") !== "keep")) {
    throw new Refused(`A pinned share holds only under layout keep. Unpin task ${shares[0].id}, or keep the order of tasks.`);
  }
  if (fields.budget !== undefined) request.budget -= review.cost;
  if (request.budget < 0)
    throw new Refused(
      `The board's changes cost ${figure(review.cost)}, which is over the budget already. “Put all back” starts afresh.`,
    );
  if (fields.max_shared_tasks !== undefined) request.max_shared_tasks -= shares.length;
  if (request.max_shared_tasks < 0) throw new Refused("The board has more pinned shares than max_shared_tasks.");
  const slight = shares.find(({ share }) => Math.min(share, 1 - share) < fields.min_share - 1e-9);
  if (slight) throw new Refused(`Task ${slight.id} is pinned at a share below min_share.`);
  request.closed_stations &&= fields.closed_stations.filter((id) => byId(line.stations).has(id));

  const carried = [...LIMITS, "budget", ...(fields.goal === "max_profit" ? [] : ["cycle_time", "demand", "horizon"])];
  const measured = { line: work.line, goal: "given_plan", ...Object.fromEntries(carried.map((name) => [name, fields[name]])) };
  const { goal, layout, direction, station_count, time_limit, unit_margin } = fields;
  const asked = { goal: goal ?? "min_cycle_time", layout, direction, station_count, time_limit, unit_margin };
  return { request, search: { measured, shares, start: { cycleTime: review.cycle_time, cost: review.cost, asked } } };
}

// Solve has no way to hold a share, so a shared task becomes two pinned ones, each with its station's part of the work.
function splitSharedTasks(line, work, review) {
  const reviewed = byId(review.stations);
  const shared = [...arrange(work).piecesOf.values()].filter((pieces) => pieces.length === 2);
  return shared.map(([first, second]) => {
    const { id, needs } = first.task;
    const restId = freeName(`${id.slice(0, 180)} part `, line.tasks);
    const part = ({ station }, partId) => {
      const { work: time, model_work } = byId(reviewed.get(station.id).tasks).get(id);
      for (const worker of line.workers ?? []) {
        const canDo = byId(work.line.workers).get(worker.id).times?.[id] !== null;
        worker.times = { ...worker.times, [partId]: canDo ? time : null };
      }
      return {
        id: partId,
        station: station.id,
        time,
        model_times: model_work,
        needs,
        pinned: true,
        share_cost: first.task.share_cost,
      };
    };
    line.tasks.splice(
      line.tasks.findIndex((task) => task.id === id),
      1,
      part(first, id),
      part(second, restId),
    );
    for (const group of line.apart ?? []) if (group.includes(id)) group.push(restId);
    return { id, restId, share: first.share };
  });
}

// The second job's request, from the plan of the first.
export function planRequest({ measured, shares, label }, plan) {
  const parts = new Map(
    shares.flatMap(({ id, restId, share }) => [
      [id, { id, share }],
      [restId, { id, share: 1 - share }],
    ]),
  );
  const stations = plan.stations.map(({ id, operators, worker, tasks }) => ({
    id,
    operators,
    worker,
    tasks: tasks.map((task) => parts.get(task.id) ?? task),
  }));
  return { ...measured, plan: { stations }, label };
}
