// One unit at this station: what the operator is to do, and what is reported of it.

import { redraw } from "../screen.js";
import { call, dismissRefusal, failure, line, now, remember, report, sendAll, sendsScans, station } from "./service.js";

const TO_DO = ["owed", "keep", "alone"];

/**
 * An order is `owed` (passed to this station), `keep`, `pass`, `alone` (kept for want of an answer),
 * `check` (the unit may lack it), `done`, or `unknown` (no station has seen the id).
 * @type {{unit: string, time: string, model?: string, hasStarted?: boolean,
 *   orders: {kind: string, task?: string, other?: string, reason?: string}[] | null} | null}
 */
export let visit = null;
// The unit before, if it had a task to do here and the operator did not confirm that.
export let unconfirmed = "";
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
  const before = visit;
  const own = (visit = before?.unit === unit ? { ...before, orders: null } : { unit, time: now(), model: null, orders: null });
  if (before?.unit !== unit) unconfirmed = before?.orders?.some(({ kind }) => TO_DO.includes(kind)) ? before.unit : "";
  dismissRefusal();
  redraw();
  // At the first station, the start tells that a pallet has a new unit. Further on, that of a misread id would do harm.
  if (!tasksAt("to").length) start(own);
  await catchUp();
  const known = await unlessFailed(`units/${encodeURIComponent(unit)}`).catch((problem) => problem.status === 404 && "unknown");
  own.model = known.model;
  if (known === "unknown" && tasksAt("to").length)
    own.orders = [{ kind: "unknown" }, ...toCheck(), ...tasksAt("from").map((task) => ({ kind: "alone", task, reason: "" }))];
  else {
    if (start(own)) await sendAll().catch(() => {});
    const earlier = known.owed ? owed(known) : toCheck();
    own.orders = [...earlier, ...(await decisions(own, Object.keys(known.had ?? {})))];
  }
  redraw();
}

function start(own) {
  if (!sendsScans || own.hasStarted) return false;
  report(own.unit, { event: "start", time: own.time });
  return (own.hasStarted = true);
}

// Once one call has failed, the operator does not wait for the next.
const unlessFailed = async (path, body) => (failure ? Promise.reject(failure) : call(path, body));

const toCheck = () => tasksAt("to").map((task) => ({ kind: "check", task, other: previous() }));

function owed({ owed, owed_at, passed, had }) {
  const stations = line.operation?.stations ?? [];
  // With `confirm`, a task that this station has kept is owed here too.
  const from = (task) => passed.find((each) => each.task === task && each.to === station)?.from;
  return [
    ...owed.flatMap((task) => {
      if (from(task)) return { kind: "owed", task, other: from(task) };
      return stations.indexOf(owed_at[task]) < stations.indexOf(station) ? { kind: "check", task, other: owed_at[task] } : [];
    }),
    ...Object.entries(had).flatMap(([task, other]) =>
      owed.includes(task) ? [] : { kind: "done", task, reason: `It was done at ${other}, so leave it out.` },
    ),
  ];
}

async function decisions({ unit, time }, had) {
  const orders = [];
  for (const task of tasksAt("from").filter((each) => !had.includes(each))) {
    const order = await unlessFailed("decisions", { unit, station, task, time }).then(
      ({ keep, to, reason, basis, fallback, skipped }) =>
        !skipped && {
          kind: basis === "done" ? "done" : keep ? "keep" : "pass",
          task,
          other: to,
          reason: fallback ? "By the fixed pattern." : reason,
        },
      (problem) => ({ kind: "alone", task, reason: failure ? "The service does not answer." : problem.detail }),
    );
    if (order) orders.push(order);
  }
  return orders;
}

export function wasDone(order, where = station) {
  report(visit.unit, { event: "done", task: order.task, station: where });
  Object.assign(order, { kind: "done", reason: `It was done at ${where}.` });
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
  start(visit);
  for (const { kind, task } of orders) if (TO_DO.includes(kind)) report(unit, { event: "done", task });
  // An event without a kind is the last of a visit, whichever the design expects.
  if (sendsScans) report(unit, {});
  [visit, unconfirmed] = [null, ""];
  redraw();
  catchUp();
}
