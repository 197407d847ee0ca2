// What can be done to a task on the board, by mouse, key or control. Each step is announced.

import * as arrangement from "../draft/arrangement.js";
import { checked } from "../draft/checking.js";
import { edit } from "../draft/draft.js";
import { link as addLink, unlink as removeLink } from "../draft/line_edits.js";
import { percent } from "../figures.js";
import { say } from "../screen.js";
import { reveal } from "./selection.js";

const { board } = arrangement;

function act(task, station, what, change, more = "") {
  const isEdited = edit(what, (work) => {
    change(work);
    arrangement.trimOrder(work);
  });
  if (isEdited) say(`${what[0].toUpperCase()}${what.slice(1)}.${more}`);
  reveal(task.id, station, { focus: false });
}

function place({ task, station: from, other }, station, change) {
  const stays = from?.id === station && !other;
  const what = stays ? `task ${task.id} reordered at ${station}` : `task ${task.id} moved to ${station}`;
  act(task, station, what, change, stays || station === task.station ? "" : " It is pinned there.");
}

export const move = (piece, station, beforeId) =>
  place(piece, station, (work) => arrangement.moveBefore(work, piece.task.id, station, beforeId));

// It lands at the edge that it comes in by, or where it was before.
export const moveTo = (piece, { id }) => place(piece, id, (work) => arrangement.move(work, piece.task.id, id));

export function shift(piece, step) {
  if (piece.other) return say("A shared task comes last at one station and first at the next.", true);
  const pieces = piece.station?.pieces ?? [];
  const to = pieces.indexOf(piece) + step;
  if (pieces[to] && !pieces[to].other) move(piece, piece.station.id, pieces[step > 0 ? to + 1 : to]?.task.id);
}

export const neighbours = ({ station }) => [-1, 1].map((step) => station && board().used[board().used.indexOf(station) + step]);

// `here` is the share of the piece's own station.
export function share(piece, other, here = evenShare(piece, other)) {
  const { task, station } = piece;
  const [upstream, kept] = station.index < other.index ? [station, here] : [other, 1 - here];
  const what = `task ${task.id} shared: ${percent(here)} at ${station.id}, the rest at ${other.id}`;
  act(task, station.id, what, (work) => arrangement.share(work, task.id, upstream.id, kept));
}

// A first guess that brings the two loads together. Most of the task stays, so that ending the share undoes it.
function evenShare({ task, station }, other) {
  const loads = arrangement.byId(checked().review?.stations);
  const own = loads.get(station.id)?.tasks.find(({ id }) => id === task.id);
  if (!own?.load || !loads.has(other.id)) return 0.5;
  const even = own.share - ((loads.get(station.id).load - loads.get(other.id).load) * own.share) / (2 * own.load);
  return Math.round(100 * Math.min(0.9, Math.max(0.5, even))) / 100;
}

export function stopSharing({ task, station }) {
  const stays = arrangement.larger(board().piecesOf.get(task.id), board(), station.id);
  const what = `task ${task.id} no longer shared, and wholly at ${stays.station.id}`;
  act(task, stays.station.id, what, (work) => arrangement.stopSharing(work, [task.id], () => stays));
}

// With the neighbour at whose edge the task is nearer.
export function toggleSharing(piece) {
  if (piece.other) return stopSharing(piece);
  const [before, after] = neighbours(piece);
  const isEarly = piece.station && piece.station.pieces.indexOf(piece) < (piece.station.pieces.length - 1) / 2;
  const other = isEarly ? (before ?? after) : (after ?? before);
  if (other) share(piece, other);
}

export function togglePin({ task, station, isPinned }) {
  act(task, station?.id, `task ${task.id} ${isPinned ? "unpinned" : "pinned"}`, (work) =>
    arrangement.pin(work, task.id, !isPinned),
  );
}

export function putBack({ task }) {
  act(task, task.station, `task ${task.id} put back`, (work) => arrangement.putBack(work, task.id));
}

// Links belong to the line as it stands.
export function link(predecessor, id) {
  const isEdited = edit(`the link from ${predecessor} to ${id}`, (work) => addLink(work, predecessor, id));
  if (isEdited) say(`Task ${id} now waits for task ${predecessor}.`);
  return isEdited;
}

export function unlink(predecessor, id) {
  if (edit(`the link from ${predecessor} to ${id} removed`, (work) => removeLink(work, predecessor, id)))
    say(`Task ${id} no longer waits for task ${predecessor}.`);
}
