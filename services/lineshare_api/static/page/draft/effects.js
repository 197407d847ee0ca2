// What a change to the stations or the models did besides, in sentences.

import { count, figure } from "../figures.js";
import { arrange, byId } from "./arrangement.js";

const MOST_NAMED = 5;

const some = (names) =>
  names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");

export function effects(before, after) {
  const [was, is] = [arrange(before).piecesOf, arrange(after).piecesOf];
  const [old, now] = [before.line.workers ?? [], after.line.workers ?? []];
  const tasks = byId(before.line.tasks);
  const ended = [...is].filter(([id, pieces]) => was.get(id)?.length > pieces.length);
  const rehomed = after.line.tasks.filter(({ id, station }) => tasks.get(id).station !== station);
  const confined = after.line.tasks.filter(({ id, allowed_stations: own }) => `${own}` !== `${tasks.get(id).allowed_stations}`);
  const [left, joined] = [old.filter(({ id }) => !byId(now).has(id)), now.filter(({ id }) => !byId(old).has(id))];
  return [
    rehomed.length && `Its ${count(rehomed.length, "task")} went to ${rehomed[0].station}.`,
    ended.length && `No longer shared: ${some(ended.map(([id, [{ station }]]) => `task ${id}, now wholly at ${station.id}`))}.`,
    confined.length && `The allowed stations changed for task ${some(confined.map(({ id }) => id))}.`,
    left.length && `No longer among the workers: ${some(left.map(({ id }) => id))}.`,
    joined.length && `It has a new worker, ${joined[0].id}.`,
  ].filter(Boolean);
}

// A task's time is the mean of its models' times.
export function retimed(before, after) {
  const tasks = byId(before.line.tasks);
  const changes = after.line.tasks
    .filter(({ id, time }) => tasks.has(id) && figure(time) !== figure(tasks.get(id).time))
    .map(({ id, time }) => `task ${id} from ${figure(tasks.get(id).time)} to ${figure(time)}`);
  return changes.length ? [`The mean time follows: ${some(changes)}.`] : [];
}
