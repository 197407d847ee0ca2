// What this browser knows of its own jobs and the service does not: the board's pins.
// The notes of earlier releases may also hold `search` or `found`: see unfinished.js.

import { shelf } from "../draft/shelf.js";

const MOST_NOTES = 100;
const notes = shelf("job");
const unshelved = new Map();

export const noteOn = (id) => unshelved.get(id) ?? notes.get(id) ?? {};

export function keepNote(note) {
  for (const { id } of notes.all().slice(MOST_NOTES)) notes.remove(id);
  if (!notes.put(note)) unshelved.set(note.id, note);
}

export function dropNote(id) {
  notes.remove(id);
  unshelved.delete(id);
}
