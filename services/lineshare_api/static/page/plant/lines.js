// The plant's stored lines: their list, and opening one.

import { call, callJson } from "../api.js";
import { button, h, options } from "../dom.js";
import { trimOrder } from "../draft/arrangement.js";
import { begin } from "../draft/draft.js";
import { inOneForm } from "../draft/files.js";
import { takeBoard } from "../draft/saved_board.js";
import { moment } from "../figures.js";
import { complain } from "../problem.js";
import { go, redraw } from "../screen.js";

const MOST_VERSIONS = 200;
export let lines = [];

export const linePath = (id) => `v1/lines/${encodeURIComponent(id)}`;
export const lineInAddress = () => new URLSearchParams(`id=${location.hash.split("/")[1] ?? ""}`).get("id");

export function lineTitle(id) {
  const name = lines.find((line) => line.id === id)?.name;
  return name && name !== id ? `${name} (${id})` : id;
}

export async function refresh() {
  // A service that is not ready is told of elsewhere.
  ({ lines } = await callJson("v1/lines").catch(() => ({ lines })));
  redraw();
}

// The answer, with the tag that a change must name.
export const tagged = async (response) => ({ ...(await response.json()), tag: response.headers.get("ETag") });

export async function openStored(id, wanted = undefined) {
  const { line, board, version, tag } = await call(linePath(id) + (wanted ? `?version=${wanted}` : "")).then(tagged);
  const { work, question } = takeBoard(await inOneForm(line), board ?? {});
  trimOrder(work);
  if (begin(work, question, { id, version, tag })) go("line");
}

async function erase({ id, operating }) {
  const stations = operating ? " A design is at work on it, and its stations will get no more answers." : "";
  if (!confirm(`Delete “${lineTitle(id)}” with its versions and events, for everyone at the plant?${stations}`)) return;
  await call(linePath(id), { method: "DELETE" }).catch(complain("It cannot be deleted."));
  await refresh();
}

function row(line) {
  const { id, version, updated_at, operating } = line;
  const title = lineTitle(id);
  const open = (wanted) => openStored(id, wanted).catch(complain("The line cannot be opened."));
  const earlier = Array.from({ length: Math.min(version - 1, MOST_VERSIONS) }, (_, back) => version - 1 - back);
  const link = (label, view) =>
    h("a", { href: `#${view}/${encodeURIComponent(id)}`, "aria-label": `${label} of ${title}` }, label);
  return h(
    "tr",
    { key: id },
    h(
      "th",
      { scope: "row" },
      h("b", {}, title),
      h("small", {}, `Version ${version}, ${moment(updated_at)}`, operating && " · a design is at work"),
    ),
    h(
      "td",
      {},
      earlier.length > 0 &&
        h(
          "select",
          { "aria-label": `Earlier versions of ${title}`, value: "", onchange: ({ target }) => open(target.value) },
          options([["", "Earlier versions"], ...earlier.map((number) => [number, `Open version ${number}`])]),
        ),
    ),
    h(
      "td",
      {},
      button("Open", () => open(), { class: "link", "aria-label": `Open ${title}` }),
      link("Scenarios", "scenarios"),
      link("Floor", "floor"),
      button("Delete", () => erase(line), { class: "link", "aria-label": `Delete ${title}` }),
    ),
  );
}

export const storedLines = () =>
  lines.length > 0 &&
  h(
    "section",
    {},
    h("h2", {}, "The plant's lines"),
    h("div", { class: "scroll" }, h("table", { id: "lines", class: "list" }, h("tbody", {}, lines.map(row)))),
  );
