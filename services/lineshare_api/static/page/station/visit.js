// One unit at this station: what the operator is to do, and what is reported of it.

import { redraw } from "../screen.js";
import { call, dismissRefusal, failure, line, remember, report, sendAll, sendsScans, station } from "./service.js";

/**
 * An order is `owed` (passed to this station), `keep`, `pass`, `alone` (kept for want of an answer),
 * `check` (the unit may lack it) or `done`.
 * @type {{unit: string, time: string, orders: {kind: string, task: string, other?: string, reason?: string}[] | null} | null}
 */
export let visit = null;
// Why no design is at work, if the service says so.
export let noDesign = "";

const tasksAt = (side) =>
  line.operation?.rule_data.find((boundary) => boundary[side] === station)?.tasks.map(({ id }) => id) ?? [];
const previous = () => line.operation.stations[line.operation.stations.indexOf(station) - 1];

export async function catchUp() {
  try {
    remember({ operation: await call("operation") });
    noDesign = "";
  } catch (problem) {
    if (problem.status !== 404) return;
    noDesign = problem.detail;
  }
  await sendAll().catch(() => {});
  redraw();
}

export async function scan(unit) {
  if (visit?.unit === unit && !visit.orders) return;
  if (sendsScans && visit?.unit !== unit) report(unit, { event: "start" });
  const own = (visit = { unit, time: visit?.unit === unit ? visit.time : new Date().toJSON(), orders: null });
  dismissRefusal();
  redraw();
  await catchUp();
  own.orders = [...(await owed(own)), ...(await decisions(own))];
  redraw();
}

// Once one call has failed, the operator does not wait for the next.
const unlessFailed = async (path, body) => (failure ? Promise.reject(failure) : call(path, body));

async function owed({ unit }) {
  const { stations } = line.operation;
  try {
    const { owed, owed_at, passed } = await unlessFailed(`units/${encodeURIComponent(unit)}`);
    // With `confirm`, a task that this station has kept is owed here too.
    const from = (task) => passed.find((each) => each.task === task && each.to === station)?.from;
    return owed.flatMap((task) => {
      if (from(task)) return { kind: "owed", task, other: from(task) };
      return stations.indexOf(owed_at[task]) < stations.indexOf(station) ? { kind: "check", task, other: owed_at[task] } : [];
    });
  } catch (problem) {
    return problem.status === 404 ? [] : tasksAt("to").map((task) => ({ kind: "check", task, other: previous() }));
  }
}

async function decisions({ unit, time }) {
  const orders = [];
  for (const task of tasksAt("from")) {
    const order = await unlessFailed("decisions", { unit, station, task, time }).then(
      ({ keep, to, reason, basis }) => ({ kind: basis === "done" ? "done" : keep ? "keep" : "pass", task, other: to, reason }),
      (problem) => ({ kind: "alone", task, reason: failure ? "The service does not answer." : problem.detail }),
    );
    orders.push(order);
  }
  return orders;
}

export function didHere(order) {
  report(visit.unit, { event: "done", task: order.task });
  Object.assign(order, { kind: "done", reason: `It was done at ${station}.` });
  redraw();
  catchUp();
}

// Only the service can tell the next station, so without it the task stays here.
export async function passAnyway({ task }) {
  const own = visit;
  await call("decisions", { unit: own.unit, station, task, time: own.time, overrule: "pass" }).catch(() => {});
  if (visit === own && !failure) await scan(own.unit);
}

export function finish() {
  const { unit, orders } = visit;
  for (const { kind, task } of orders) if (["owed", "keep", "alone"].includes(kind)) report(unit, { event: "done", task });
  // An event without a kind is the last of a visit, whichever the design expects.
  if (sendsScans) report(unit, {});
  visit = null;
  redraw();
  catchUp();
}
