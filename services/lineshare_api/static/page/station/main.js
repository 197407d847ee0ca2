// A station's screen. A scanner types a unit's id and Enter, and the screen says what to do with it.

import { $, button, h, ignoreSecondPresses, options } from "../dom.js";
import { count } from "../figures.js";
import * as screen from "../screen.js";
import { failure, lastRefusal, line, lineId, remember, sendsScans, station, unsent } from "./service.js";
import { catchUp, finish, noDesign, passAnyway, scan, unconfirmed, visit, wasDone } from "./visit.js";

const CATCH_UP_MS = 3000;
// For each kind of order: its large word, the line under its task, and the button that overrules it.
const ORDERS = {
  owed: ({ other }) => ["Do", `${other} passed it to you. Do it first.`, "It was done already", (own) => wasDone(own, own.other)],
  keep: ({ reason }) => ["Keep", `Do it here. ${reason}`, "Pass it instead", passAnyway],
  pass: ({ other, reason }) => ["Pass", `Leave it to ${other}. ${reason}`, "I did it here", wasDone],
  alone: ({ reason }) => ["Keep", `Do it here. ${reason}`],
  check: ({ other }) => ["Check", `${other} may not have done it. Do it if it is missing.`, "I did it here", wasDone],
  unknown: () => ["Scan again", "If this is the unit's right id, go on as shown below."],
  done: ({ reason }) => ["Done", reason],
};
const typed = { line: lineId, key: "", station, scans: sendsScans };
let isSettingUp = false;

const needsKey = () => [401, 403].includes(failure?.status);
const isReady = () => !isSettingUp && station && (noDesign || line.operation?.stations.includes(station));

function problem() {
  const waiting = unsent().length ? ` Waiting to be sent: ${count(unsent().length, "report")}.` : "";
  if (needsKey()) return `${line.key ? failure.detail : "This service needs a key."}${waiting}`;
  if (failure) return `No service. Go on as this screen says.${waiting}`;
  const isUnknown = station && line.operation && !line.operation.stations.includes(station);
  if (unconfirmed) return `Unit ${unconfirmed} was not confirmed. If its tasks are done, scan it and press Done.`;
  return lastRefusal || noDesign || (isUnknown ? `The design at work has no station ${station}.` : "");
}

function page() {
  const setUp = () => {
    isSettingUp = true;
    screen.redraw();
  };
  return [
    h(
      "header",
      {},
      h("h1", {}, isReady() ? `${station} · ${lineId}` : "A station's screen"),
      isReady() && [scanner(), button("Set up", setUp)],
    ),
    h("div", { id: "problem", role: "alert" }, problem()),
    h("main", { key: isReady() }, isReady() ? work() : setup()),
  ];
}

function scanner() {
  const onsubmit = (event) => {
    event.preventDefault();
    const unit = $("#scan").value.trim();
    $("#scan").value = "";
    if (unit) scan(unit);
  };
  // Some scanners end with Tab.
  const onkeydown = (event) => {
    if (event.key === "Tab" && event.target.value) onsubmit(event);
  };
  const input = { id: "scan", "aria-label": "Unit", placeholder: "Unit", autocomplete: "off", autocapitalize: "off", onkeydown };
  return h(
    "form",
    { onsubmit },
    h("input", { ...input, inputmode: "none", onpointerdown: ({ target }) => (target.inputMode = "text") }),
  );
}

const panel = (kind, word, ...rest) => h("div", { class: `order ${kind}` }, h("div", {}, h("strong", {}, word), rest));

function order(own, index, all) {
  const [word, detail, label, overrule] = ORDERS[own.kind](own);
  const name = line.operation?.task_names[own.task];
  // A task cannot be done before an earlier one that is left to the next station.
  const isNext = own.kind !== "pass" || all[index - 1]?.kind !== "pass";
  return h(
    "div",
    { class: `order ${own.kind}` },
    h(
      "div",
      {},
      h("strong", {}, word),
      h(
        "b",
        {},
        !own.task ? "No station has seen this id" : typeof name === "string" ? `${own.task} ${name}` : `Task ${own.task}`,
      ),
      h("p", {}, detail),
    ),
    label && isNext && button(label, () => overrule(own)),
  );
}

function work() {
  const orders = visit?.orders;
  const content = !visit
    ? panel("idle", "Scan", h("b", {}, "the next unit"))
    : !orders
      ? panel("idle", "…")
      : orders.length
        ? orders.map(order)
        : panel("idle", "As usual", h("b", {}, failure ? "No task is shared here." : "This unit needs no shared task here."));
  return [
    h("h2", { id: "unit" }, visit ? [`Unit ${visit.unit}`, visit.model && ` · ${visit.model}`] : "No unit"),
    h("div", { id: "orders", role: "status", tabindex: 0, style: `--orders: ${orders?.length || 1}` }, content),
    orders && button(sendsScans ? "Done, and the unit moves on" : "Done", finish, { id: "done" }),
  ];
}

function setup() {
  const stations = line.operation?.stations;
  const onsubmit = (event) => {
    event.preventDefault();
    const id = typed.line.trim();
    if (typed.key) remember({ key: typed.key.trim() }, id);
    location.assign(`?${new URLSearchParams({ line: id, station: typed.station, ...(!typed.scans && { scans: "no" }) })}`);
  };
  const bound = (name, property = "value") => ({
    [property]: typed[name],
    oninput: ({ target }) => (typed[name] = target[property]),
  });
  const key = { type: "password", autocomplete: "off", pattern: "\\s*[!-~]+\\s*", placeholder: line.key && "as before" };
  const choices = stations && options([["", "Choose one"], ...stations.map((id) => [id, id])]);
  return h(
    "form",
    { id: "setup", onsubmit },
    h("label", {}, "The line's id", h("input", { required: true, ...bound("line") })),
    h("label", {}, "Key, if the service needs one", h("input", { ...key, ...bound("key") })),
    h(
      "small",
      {},
      "This browser keeps it. Use one from ",
      h("code", {}, "lineshare keys add PLANT --scope floor --line ID"),
      ".",
    ),
    choices && h("label", {}, "Station", h("select", bound("station"), choices)),
    h(
      "label",
      {},
      h("input", { type: "checkbox", ...bound("scans", "checked") }),
      " This screen reports when units start and leave. Untick it if your MES does.",
    ),
    h("button", {}, "Go on"),
  );
}

// The scanner types wherever the focus is.
function focusScanner(event) {
  if (event.key.length === 1 && event.key !== " ") $("#scan")?.focus();
}

async function keepUp() {
  await catchUp();
  setTimeout(keepUp, CATCH_UP_MS);
}

screen.start(page, () => {});
screen.redraw();
addEventListener("keydown", focusScanner, true);
ignoreSecondPresses();
if (lineId) keepUp();
