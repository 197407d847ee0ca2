// The picked task: what it is, and a control for all that a drag or a key can do to it.

import { button, h, options } from "../dom.js";
import { board } from "../draft/arrangement.js";
import { draft } from "../draft/draft.js";
import { unitOf } from "../draft/takt.js";
import { CATEGORIES } from "../fields.js";
import { figure, taskTitle } from "../figures.js";
import { splitList } from "../lists.js";
import { readNumber } from "../numbers.js";
import { showField } from "../tables/showing.js";
import { typedField } from "../typing.js";
import * as actions from "./actions.js";
import { isDiagramShown } from "./diagram.js";
import { picked, reveal } from "./selection.js";

const MOST_LINKS = 12;

export function inspector() {
  const piece = picked();
  if (!piece)
    return h(
      "div",
      { id: "inspector" },
      h("h3", {}, "Balance by hand"),
      h("p", {}, "Drag a task to another station or place. Click one to share or pin it."),
    );
  const { task, station, isPinned, isChanged } = piece;
  const { line } = draft.work;
  const facts = [
    `${figure(task.time)} ${unitOf(line)}`,
    CATEGORIES[task.category]?.toLowerCase(),
    isChanged && task.station && `its home is ${task.station}`,
    task.needs?.length && `needs ${task.needs.join(", ")}`,
  ];
  return h(
    "div",
    { id: "inspector" },
    h("h3", {}, taskTitle(task)),
    h("p", {}, facts.filter(Boolean).join(" · ")),
    h(
      "div",
      { class: "links" },
      links("↑ Waits for", task.predecessors ?? [], (id) => [id, task.id]),
      links(
        "↓ Comes before",
        line.tasks.filter((other) => other.predecessors?.includes(task.id)).map(({ id }) => id),
        (id) => [task.id, id],
      ),
    ),
    h(
      "div",
      { class: "controls" },
      h("label", { for: "place" }, "Do it at"),
      h(
        "select",
        {
          id: "place",
          value: station?.index ?? "",
          onchange: ({ target }) => actions.moveTo(piece, board().stations[target.value]),
        },
        options([...(station ? [] : [["", "no station"]]), ...board().stations.map(({ id, index }) => [index, id])]),
      ),
      isDiagramShown() && linking(task),
      station ? sharing(piece) : [],
    ),
    h(
      "div",
      { class: "row" },
      button(isPinned ? "Unpin" : "Pin", () => actions.togglePin(piece), {
        title: "Solve leaves a pinned task as it is on the board",
      }),
      button("Earlier", () => actions.shift(piece, -1), { "data-repeats": true }),
      button("Later", () => actions.shift(piece, 1), { "data-repeats": true }),
      button("Edit", () => showField(`/line/tasks/${line.tasks.indexOf(task)}/time`)),
      isChanged && button("Put back", () => actions.putBack(piece)),
    ),
  );
}

function linking({ id }) {
  const commit = (text) => {
    const ids = draft.work.line.tasks.map((task) => task.id);
    for (const predecessor of splitList(text, ids)) actions.link(predecessor, id);
  };
  return [
    h("label", { for: "link" }, "Also waits for"),
    typedField({ id: "link", value: "", commit, placeholder: "a task's id" }),
  ];
}

function links(title, ids, endsOf) {
  const remove = ([from, to]) =>
    button("×", () => actions.unlink(from, to), { class: "link cut", "aria-label": `Remove the link from ${from} to ${to}` });
  const shown = ids
    .slice(0, MOST_LINKS)
    .map((id) => [" ", button(id, () => reveal(id), { class: "link" }), isDiagramShown() && remove(endsOf(id))]);
  return ids.length > 0 && h("p", {}, title, shown, ids.length > MOST_LINKS && ` and ${ids.length - MOST_LINKS} more`);
}

function sharing(piece) {
  const { other, share } = piece;
  const choose = ({ target: { value } }) => (value ? actions.share(piece, board().stations[value]) : actions.stopSharing(piece));
  const value = Number((100 * share).toFixed(1));
  const commit = (text) => actions.share(piece, other, readNumber(text.replace(/%$/, "")) / 100);
  return [
    h("label", { for: "partner" }, "Share with"),
    h(
      "select",
      { id: "partner", value: other?.index ?? "", onchange: choose },
      options([
        ["", "nobody"],
        ...actions
          .neighbours(piece)
          .filter(Boolean)
          .map(({ id, index }) => [index, id]),
      ]),
    ),
    other && h("label", { for: "share" }, "Units here (%)"),
    other && typedField({ id: "share", inputmode: "decimal", value, commit }),
  ];
}
