// Saving the work as a file, and opening such a file.

import { download, sending } from "../api.js";
import { saveFile } from "../dom.js";
import { trimOrder } from "../draft/arrangement.js";
import { begin, draft, workOn } from "../draft/draft.js";
import { isSameJson, tellOfLooseOrder, workFrom } from "../draft/files.js";
import { fitsThePage, isBoard, savedBoard, takeBoard } from "../draft/saved_board.js";
import { taktFields, unitsPerHour } from "../draft/takt.js";
import { questionOf } from "../jobs/request.js";
import { nextRequest } from "../jobs/running.js";
import { tidy } from "../numbers.js";
import { Refused } from "../refused.js";
import { say } from "../screen.js";

export async function saveWorkbook() {
  const { work } = draft;
  await download("v1/lines/export", sending("POST", { line: work.line, ...taktFields(work), board: savedBoard(draft) }));
}

// A plain line; or where there is more to keep, the request that Run would send, with the board.
export function saveJson() {
  const [{ line }, board] = [draft.work, savedBoard(draft)];
  const content = board ? { ...savedRequest(), board } : line;
  saveFile(new Blob([`${JSON.stringify(content, null, 2)}\n`], { type: "application/json" }), `${line.name ?? "line"}.json`);
}

function savedRequest() {
  const { line } = draft.work;
  try {
    return { ...nextRequest(), line };
  } catch (error) {
    if (error instanceof Refused) return { line };
    throw error;
  }
}

// Whether the page can open a JSON file whose line has these faults, so that they can be mended in its tables.
export const isUnfinished = (content, faults) =>
  fitsThePage(content?.line ?? content) && faults?.every(({ code }) => code !== "unknown_field");

// `answer` is the import's, unless that refused; `content` is that of a JSON file. False if the user keeps the last line.
export function beginWith(answer, content) {
  const request = content?.line && content;
  if (request && isBoard(request.board)) return beginWithFile(fitsThePage(request.line) ? request.line : answer.line, request);
  const line = answer?.line ?? request?.line ?? content;
  if (answer?.board) return beginWithBoard(line, answer.board, answer);
  if (!request) return begin(workOn(line));
  const kind = "rules" in request ? "simulate" : "solve";
  // Its plan and its target are on the board now, and the next question starts afresh from there.
  const question = questionOf(kind, { ...request, goal: request.goal === "given_plan" ? "min_cycle_time" : request.goal });
  const hasBegun = begin(
    workFrom(line, request, request.plan, () => true),
    question,
  );
  if (hasBegun) tellOfLooseOrder(request);
  return hasBegun;
}

function beginWithFile(line, { board, ...request }) {
  if (!beginWithBoard(line, board)) return false;
  if (!isSameJson({ ...savedRequest(), line: null }, { ...request, line: null }))
    say("This file's request differs from its “board”, which is what the page shows. Take that out to open the request.", true);
  return true;
}

// A takt that was changed in the workbook's sheet Line outranks the board's.
function beginWithBoard(line, board, { takt = null, demand = null, horizon = null } = {}) {
  const { work, question, lost } = takeBoard(line, board);
  const stated = demand ? { demand, horizon } : { cycle_time: takt };
  if (takt && !isSameJson(taktFields(work), stated))
    work.takt = demand ? { demand, hours: tidy(horizon / unitsPerHour(line)) } : { time: takt };
  trimOrder(work);
  if (!begin(work, question)) return false;
  if (lost.length)
    say(`The saved board names what the line no longer has, which is left out: ${lost.slice(0, 12).join(", ")}.`, true);
  return true;
}
