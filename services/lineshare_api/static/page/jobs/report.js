// A job's own HTML documents, made ready to show within the page.

const ADDED_STYLE = `
  [data-cycle-time] { cursor: pointer; }
  circle[data-cycle-time]:hover { fill: #1f5c99; stroke-width: 7; }
  tr[data-cycle-time]:hover { background: #e8f0f8; }
  .show-plan { padding: 0; border: 0; background: none; font: inherit; color: #1f5c99; text-decoration: underline; cursor: pointer; }
  [tabindex="-1"] { outline: 0; }
  @media print { .show-plan { display: none; } }`;

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

// What the reader has chosen, until the page is closed.
export const chosen = { margin: "", currency: "", language: "en", changed_only: false };
const OPTIONS = { html: ["margin", "currency"], xlsx: ["margin", "currency"], csv: [], cards: ["language", "changed_only"] };

/** @type {(job: {id?: string, frontier?: string, job?: any}, format: string) => string} */
export function reportPath({ id, frontier, job }, format) {
  const options = (job?.kind === "fit" ? [] : OPTIONS[format]).map((name) => [name, chosen[name]]);
  const query = [["format", format], ["frontier", frontier], ...options].filter(([, value]) => value);
  return `v1/jobs/${id}/report?${new URLSearchParams(query)}`;
}

// The nodes for a shadow root, which keeps the document's style to itself.
export async function shownDocument(response) {
  const report = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const main of report.querySelectorAll("main")) main.replaceWith(...main.childNodes);
  for (const row of report.querySelectorAll("#frontier tr[data-cycle-time]:not(.picked)")) {
    row.lastElementChild.append(make("button", { type: "button", className: "show-plan", textContent: "Show plan" }));
  }
  report.querySelector("#frontier .aside")?.append(make("b", { textContent: " Click a point to see its plan." }));
  return [...report.head.querySelectorAll("style"), make("style", { textContent: ADDED_STYLE }), ...report.body.children];
}
