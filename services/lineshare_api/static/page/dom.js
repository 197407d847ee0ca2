// Elements are built from nodes and never from markup, so users' text stays text.

export const $ = (selector) => document.querySelector(selector);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const button = (label, onclick, className = "") => make("button", { type: "button", onclick, className }, label);

export const listItems = (texts) => texts.map((text) => make("li", {}, text));

export const splitList = (text) => text.split(/[,;]/).map((item) => item.trim()).filter(Boolean);

export const detailsOf = (error) => error.errors?.map((fault) => fault.detail) ?? [error.message];

export function showProblem(box, title, details, ...more) {
  box.replaceChildren(make("b", {}, title), make("ul", {}, ...listItems(details)), ...more);
}

export function reveal(element) {
  element.focus({ preventScroll: true });
  element.scrollIntoView({ block: "start" });
}
