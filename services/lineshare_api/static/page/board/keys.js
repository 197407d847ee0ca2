// The board by keyboard: arrows go from task to task, and with Shift take the task along.

import { board } from "../draft/arrangement.js";
import * as actions from "./actions.js";
import { picked, reveal } from "./selection.js";

const ALONG = { ArrowLeft: -1, ArrowRight: 1 };
// A station's first task is at the bottom.
const WITHIN = { ArrowDown: -1, ArrowUp: 1 };
const LETTERS = { s: actions.toggleSharing, p: actions.togglePin };

export function onKey(event) {
  const piece = picked();
  if (!piece || !event.target.matches(".task") || event.ctrlKey || event.metaKey || event.altKey) return;
  const [along, within, letter] = [ALONG[event.key], WITHIN[event.key], LETTERS[event.key.toLowerCase()]];
  if (!along && !within && !letter) return;
  event.preventDefault();
  if (letter) letter(piece);
  else if (!event.shiftKey) step(piece, along, within);
  else if (within) actions.shift(piece, within);
  else {
    const to = board().stations[(piece.station?.index ?? -1) + along];
    if (to) actions.moveTo(piece, to);
  }
}

function step(piece, along, within) {
  const columns = [board().unplaced, ...board().stations.map(({ pieces }) => pieces)].filter((pieces) => pieces.length);
  const at = columns.findIndex((pieces) => pieces.includes(piece));
  const position = columns[at].indexOf(piece);
  const column = columns[at + (along ?? 0)];
  const next = column?.[within ? position + (piece.station ? within : -within) : Math.min(position, column.length - 1)];
  if (next) reveal(next.task.id, next.station?.id);
}
