// Storing the draft as one of the plant's lines, without overwriting a colleague's version unseen.

import { call, sending } from "../api.js";
import { button, h, oneAtATime } from "../dom.js";
import { draft, markStored } from "../draft/draft.js";
import { savedBoard } from "../draft/saved_board.js";
import { moment } from "../figures.js";
import { complain, problemBox } from "../problem.js";
import { focusOn, redraw, say } from "../screen.js";
import { problemsOf } from "../words.js";
import { linePath, openStored, tagged } from "./lines.js";

const LONGEST_ID = 64;
// {draftId, id, error, theirs}: the last is the stored line that is in the way.
let form = null;

export function storedAs() {
  const { stored, isEdited } = draft;
  if (!stored?.version) return stored && ` · a variant of the plant's line ${stored.id}`;
  return ` · version ${stored.version} of the plant's line ${stored.id}${isEdited ? ", edited since" : ""}`;
}

export function showStoring() {
  const words = draft.work.line.name?.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  form = { draftId: draft.id, id: draft.stored?.id ?? [...words.join("-")].slice(0, LONGEST_ID).join("") };
  focusOn("#line-id");
}

function close() {
  form = null;
  redraw();
}

// Without a tag, only if the id is free.
const store = oneAtATime(async (tag) => {
  const [own, { work, question }, id] = [form, draft, form.id.trim()];
  const body = { line: work.line, board: savedBoard({ work, question }) };
  try {
    const stored = await call(linePath(id), sending("PUT", body, tag ? { "If-Match": tag } : { "If-None-Match": "*" })).then(
      tagged,
    );
    if (draft?.id === own.draftId) markStored({ id, version: stored.version, tag: stored.tag }, work);
    say(`The plant's line ${id} is at version ${stored.version}.`);
    close();
  } catch (error) {
    const theirs = error.status === 412 && (await call(linePath(id)).then(tagged, () => ({ id })));
    Object.assign(own, { error, theirs });
    focusOn("#storing-problem");
  }
});

function conflict({ id, version, updated_at, tag }) {
  const [detail, ...choices] = version
    ? [
        `The plant has version ${version} of ${id}, from ${moment(updated_at)}, and yours does not come from that one. ` +
          "Choose here, or give yours another id. No version is lost either way.",
        button(`Open version ${version}`, () => openStored(id).catch(complain("The line cannot be opened."))),
        button(`Store mine as version ${version + 1}`, () => store(tag)),
      ]
    : [`The line ${id} has been deleted since you opened it.`, button("Store it anew", () => store())];
  return problemBox("storing-problem", "Nothing was stored.", [detail], h("div", { class: "row" }, choices));
}

export function storing() {
  if (form?.draftId !== draft.id) return null;
  const { id, error, theirs } = form;
  const onsubmit = (event) => {
    event.preventDefault();
    store(form.id.trim() === draft.stored?.id ? draft.stored.tag : undefined);
  };
  const oninput = ({ target }) => {
    form = { draftId: draft.id, id: target.value };
    redraw();
  };
  return h(
    "form",
    { id: "storing", class: "note", onsubmit },
    h(
      "div",
      { class: "row" },
      h("label", { for: "line-id" }, "The line's id"),
      h("input", { id: "line-id", value: id, required: true, pattern: "\\s*[\\p{L}\\p{N}_][\\p{L}\\p{N}_.\\-]*\\s*", oninput }),
      h("button", { class: "primary" }, "Store"),
      button("Cancel", close),
    ),
    h("small", {}, "Colleagues and your MES know the line by this id. Use letters, digits, dots, hyphens and underscores."),
    theirs ? conflict(theirs) : error && problemBox("storing-problem", "Nothing was stored.", problemsOf(error)),
  );
}
