// Views describe their elements with h(), and draw() brings the document in line with that. Elements stay in
// place between two drawings, and with them the focus and what is being typed. Users' text is never markup.

/** @type {(selector: string) => any} */
export const $ = (selector) => document.querySelector(selector);

export const h = (tag, properties = {}, ...children) => ({ tag, properties, children: children.flat(Infinity) });

export const button = (label, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, label);

export const bullets = (items, properties = {}) =>
  items.length > 0 &&
  h(
    "ul",
    properties,
    items.map((item) => h("li", {}, item)),
  );

export const options = (pairs) => pairs.map(([value, label]) => h("option", { value }, label));

const SVG_TAGS = ["svg", "path", "marker", "g", "title"];
const drawn = new WeakMap();

export function draw(parent, children) {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    const node = child?.tag ? element(old, child) : text(old, child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

// What is left out still takes a place, so that the elements after it keep theirs.
function text(old, value) {
  const node = old instanceof Text ? old : new Text();
  const content = value == null || value === false ? "" : String(value);
  if (node.data !== content) node.data = content;
  return node;
}

function element(old, { tag, properties, children }) {
  const fits = old?.localName === tag && ["key", "type"].every((name) => drawn.get(old)[name] === properties[name]);
  const node = fits
    ? old
    : SVG_TAGS.includes(tag)
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
  const before = drawn.get(node) ?? {};
  drawn.set(node, properties);
  const isControl = ["input", "select", "textarea"].includes(tag);
  for (const name of Object.keys({ ...before, ...properties })) {
    const value = properties[name];
    if (value === before[name] || ["key", "checked", "shadow"].includes(name) || (name === "value" && isControl)) continue;
    if (name.startsWith("on")) node[name] = value;
    else if (value == null || (value === false && !name.startsWith("aria-"))) node.removeAttribute(name);
    else node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
  draw(node, children);
  if ("checked" in properties) node.checked = properties.checked;
  if (isControl && "value" in properties) {
    const value = String(properties.value ?? "");
    const isBeingTyped = tag !== "select" && node === document.activeElement && properties.value === before.value;
    if (node.value !== value && !isBeingTyped) show(node, value);
  }
  if (properties.shadow !== before.shadow)
    (node.shadowRoot ?? node.attachShadow({ mode: "open" })).replaceChildren(...properties.shadow);
  return node;
}

// What is typed next replaces the value, and does not run on from it.
export function show(control, value) {
  control.value = value;
  if (control === document.activeElement) control.select?.();
}

// The first press may have brought another button under the pointer or the focus, or have started a job.
export function ignoreSecondPresses() {
  const ignore = (event) => {
    const [target] = event.composedPath();
    const isRepeat = event.type === "click" ? event.detail > 1 : event.repeat && event.key === "Enter";
    if (!isRepeat || !target.closest?.("button:not([data-repeats]), a, [data-cycle-time]")) return;
    event.preventDefault();
    event.stopPropagation();
  };
  for (const type of ["click", "keydown"]) addEventListener(type, ignore, true);
}

// The same step, which does nothing while it is under way.
export function oneAtATime(step) {
  let running = null;
  return (...given) => (running ??= step(...given).finally(() => (running = null)));
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
