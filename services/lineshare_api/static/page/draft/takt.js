// The takt: working time over demand, or a time that is given outright.

import { SECONDS_IN } from "../figures.js";

export const unitOf = (line) => line.time_unit ?? "s";

export const unitsPerHour = (line) => SECONDS_IN.h / SECONDS_IN[unitOf(line)];

/** @typedef {{goal?: string, demand?: number, horizon?: number, cycle_time?: number}} Target As a request states it. */

/** @type {(work: import("./draft.js").Work) => Target} */
export function taktFields({ takt: { demand, hours, time }, line }) {
  if (demand > 0 && hours > 0) return { demand, horizon: hours * unitsPerHour(line) };
  return time > 0 ? { cycle_time: time } : {};
}

/** @type {(request: Target) => number | null} */
export function targetOf({ goal, demand, horizon, cycle_time }) {
  return demand && goal !== "max_profit" ? horizon / demand : (cycle_time ?? null);
}

export const taktOf = (work) => targetOf(taktFields(work));

export function taktIn(request) {
  const { goal, demand, horizon, cycle_time, line } = request;
  return demand && goal !== "max_profit" ? { demand, hours: horizon / unitsPerHour(line) } : { time: cycle_time };
}
