// The screen's calls, and the events that wait for the service. A terminal keeps both through a restart.

import { shelf } from "../draft/shelf.js";
import { redraw } from "../screen.js";

const FORMAT = 1;
const PATIENCE_MS = 3000;
const EVENTS_AT_ONCE = 100;
const [lines, outbox] = [shelf("line"), shelf("event")];
// Events for which the browser had no room.
const unshelved = new Map();

const address = new URLSearchParams(location.search);
export const [lineId, station] = ["line", "station"].map((name) => address.get(name) ?? "");
export const sendsScans = address.get("scans") !== "no";

// {key, operation, clockOffset}, with the last design that was at work.
export let line = lines.get(lineId) ?? {};
// Why the last call failed, if that was not for what it asked.
export let failure = null;
export let lastRefusal = "";

export function remember(changes, id = lineId) {
  line = { ...(id === lineId ? line : lines.get(id)), ...changes, id, format: FORMAT };
  lines.put(line);
}

// A tablet's clock may be far off, and the order of scans follows from their times.
export const now = () => new Date(Date.now() + (line.clockOffset ?? 0)).toJSON();

function setClock(response) {
  const offset = Date.parse(response.headers.get("Date")) + 500 - Date.now();
  if (Math.abs(offset - (line.clockOffset ?? 0)) > PATIENCE_MS) remember({ clockOffset: offset });
  return response;
}

// Throws {status, detail, errors}.
export async function call(path, body = undefined) {
  const headers = { "Content-Type": "application/json", ...(line.key && { Authorization: `Bearer ${line.key}` }) };
  const options = {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers,
    signal: AbortSignal.timeout(PATIENCE_MS),
  };
  const { status, answer } = await fetch(`v1/lines/${encodeURIComponent(lineId)}/${path}`, options)
    .then(async (response) => ({ status: setClock(response).status, answer: await response.json() }))
    .catch(() => ({ status: 0, answer: {} }));
  const problem = { ...answer, status };
  failure = [200, 404, 409, 422].includes(status) ? null : problem;
  redraw();
  if (status !== 200) throw problem;
  return answer;
}

export const unsent = () => [...outbox.all().toReversed(), ...unshelved.values()].filter((each) => each.lineId === lineId);

export function report(unit, more) {
  const event = { unit, station, time: now(), ...more };
  const record = { id: `${Date.now()}-${Math.random()}`, format: FORMAT, lineId, event };
  if (!outbox.put(record)) unshelved.set(record.id, record);
}

// Two calls may send the same events, which does no harm.
export async function sendAll() {
  for (let batch; (batch = unsent().slice(0, EVENTS_AT_ONCE)).length; ) {
    const settled = await call("events", { events: batch.map(({ event }) => event) }).then(
      () => batch,
      (problem) => refusedOf(batch, problem),
    );
    for (const { id } of settled) if (!unshelved.delete(id)) outbox.remove(id);
    redraw();
  }
}

// They would hold up all the others for ever.
function refusedOf(batch, problem) {
  const refused = (problem.errors ?? []).flatMap(({ pointer }) => batch[pointer.split("/")[2]] ?? []);
  if (!refused.length) throw problem;
  lastRefusal = `A report on ${refused[0].event.unit} was refused: ${problem.errors[0].detail}`;
  return refused;
}

export const dismissRefusal = () => (lastRefusal = "");
