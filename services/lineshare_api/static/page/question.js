// Step 3: the form that becomes a request.

import { $, splitList } from "./dom.js";

const form = $("#question");
const controls = [...form.querySelectorAll("[data-for] [name]")];
let line = null;

export const kind = () => form.elements.kind.value;

export function start() {
  for (const input of form.querySelectorAll("[type=number]")) {
    input.step ||= "any";
    input.min ||= "0";
  }
  form.addEventListener("change", ({ target }) => {
    target.ariaInvalid = null;
    refresh();
  });
  // The browser cannot point at a faulty field that is folded away.
  $("#more").addEventListener("invalid", () => ($("#more").open = true), true);
}

export function reset(newLine) {
  form.reset();
  line = newLine;
  form.querySelector("[name=rules][value=none]").checked = line.tasks.every((task) => task.station);
  refresh();
}

export function choose(newKind) {
  form.elements.kind.value = newKind;
  refresh();
}

export function refresh() {
  const topics = [kind(), kind() === "solve" && form.elements.goal.value];
  const concerns = (list) => list.split(" ").some((topic) => topics.includes(topic));
  for (const part of form.querySelectorAll("[data-for]")) part.hidden = !concerns(part.dataset.for);
  const { station_count: count, layout, cycle_time: target } = form.elements;
  const hasHomes = line.tasks.some((task) => task.station);
  if (hasHomes && !(kind() === "solve" && layout.value === "rebalance")) count.closest("label").hidden = true;
  count.required = !line.stations.length;
  count.placeholder = line.stations.length || "";
  target.required = concerns(target.dataset.required);
  target.placeholder = kind() === "recommend" ? "or give a budget" : "";
  for (const control of controls) control.disabled = control.closest("[data-for]").hidden;
  for (const unit of form.querySelectorAll(".unit")) unit.textContent = line.time_unit;
}

export function fields() {
  const request = kind() === "simulate" ? { rules: [] } : {};
  for (const { name, type, value, checked, dataset, disabled } of controls) {
    if (disabled || !value.trim() || (type === "checkbox" && !checked)) continue;
    if (name === "rules") request.rules.push(value);
    else if (type === "checkbox") request[name] = true;
    else if (dataset.list === "number") request[name] = splitList(value.replace(/\s+/g, ",")).map(bufferSize);
    else if (dataset.list) request[name] = splitList(value);
    else request[name] = type === "number" ? Number(value) : value;
  }
  return request;
}

// What is no size goes as typed, for the service to refuse by name.
const bufferSize = (text) => (text === "unlimited" ? null : Number.isFinite(Number(text)) ? Number(text) : text);

export function fill(newKind, request) {
  for (const control of controls.filter(({ name }) => request[name] != null)) {
    const value = request[control.name];
    if (control.type === "checkbox") control.checked = value === true || (value && value.includes(control.value));
    else control.value = Array.isArray(value) ? value.map((item) => item ?? "unlimited").join(", ") : value;
    // A default is offered as the first choice, under no name.
    if (control.selectedIndex === -1) control.selectedIndex = 0;
  }
  choose(newKind);
}

export const inputAt = (pointer) => controls.find(({ name }) => name === pointer.split("/")[1]);
