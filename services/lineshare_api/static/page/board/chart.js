// The yamazumi: each station's tasks stacked to its load. A long line scrolls, under a strip that shows all of it.

import { $, button, h } from "../dom.js";
import { board } from "../draft/arrangement.js";
import { checked } from "../draft/checking.js";
import { draft } from "../draft/draft.js";
import { unitOf } from "../draft/takt.js";
import { CATEGORIES } from "../fields.js";
import { count, figure, percent, taskTitle } from "../figures.js";
import { shortNames } from "../names.js";
import { redraw } from "../screen.js";
import { showField } from "../tables/showing.js";
import { hasCategories, splitBar, splitOf } from "./categories.js";
import { hueOf, isDiagramShown } from "./diagram.js";
import { beginDrag } from "./dragging.js";
import { onKey } from "./keys.js";
import { loads } from "./loads.js";
import { matches, pick, picked } from "./selection.js";

const MOST_COLUMNS = 100;
const MOST_UNPLACED = 200;
const FEW_STATIONS = 8;
const MOST_NAMED = 70;
let first = 0;
let followed;

const classes = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");

export function chart() {
  const scene = {
    ...loads(),
    picked: picked(),
    unit: unitOf(draft.work.line),
    isSplit: hasCategories(draft.work.line),
    names: shortNames(board().stations),
    up: null,
    tabStop: null,
  };
  const { columns, top, takt, ticks } = scene;
  scene.up = (load) => `${(100 * load) / top}%`;
  if (scene.picked !== followed && scene.picked?.station) bringIntoStretch(scene.picked.station.index);
  followed = scene.picked;
  first = Math.max(0, Math.min(first, columns.length - MOST_COLUMNS));
  const stretch = columns.slice(first, first + MOST_COLUMNS);
  const pieces = [...board().unplaced, ...stretch.flatMap(({ station }) => station.pieces)];
  scene.tabStop = pieces.includes(scene.picked) ? scene.picked : pieces[0];
  const { isCurrent, error } = checked();
  return h(
    "div",
    {
      id: "board",
      class: classes({
        outdated: error,
        long: columns.length > FEW_STATIONS,
        "by-category": scene.isSplit,
        "by-station": isDiagramShown(),
      }),
      "aria-busy": !isCurrent,
      onkeydown: onKey,
    },
    columns.length > FEW_STATIONS && overview(scene),
    h(
      "div",
      { class: "plot" },
      board().unplaced.length > 0 && tray(scene),
      columns.length > 0 &&
        h(
          "div",
          { class: "axis", "aria-hidden": true },
          ticks.map((tick) => h("span", { style: `bottom: ${scene.up(tick)}` }, figure(tick))),
          h("span", { style: "top: 0" }, scene.unit),
        ),
      h(
        "div",
        {
          id: "columns",
          onscroll: markView,
          style: `--grid: ${scene.up(ticks[1] ?? top)}; --takt: ${scene.up(takt)}`,
          class: classes({ "with-takt": takt && takt <= top }),
        },
        stretch.map((each) => column(each, scene)),
        !columns.length &&
          h(
            "p",
            { class: "hint" },
            "The line has no stations yet. Give their number under Improve and press Run, or add them under Stations and drag the tasks there.",
          ),
      ),
    ),
    legend(scene),
  );
}

function bringIntoStretch(index) {
  if (index < first || index >= first + MOST_COLUMNS) first = index - MOST_COLUMNS / 2;
}

export function showStation(index) {
  bringIntoStretch(index);
  redraw(() => $("#columns").children[index - first]?.scrollIntoView({ block: "nearest", inline: "center" }));
}

function column(own, scene) {
  const { station, known, handling, heights, load, heaviest, isOver, isPeak, isBroken } = own;
  let below = handling;
  const blocks = station.pieces.map((piece, at) => {
    const style = `bottom: ${scene.up(below)}; height: ${scene.up(heights[at])}; --part: ${heights[at] / scene.top}`;
    below += heights[at];
    return block(piece, scene, heights[at], style);
  });
  const { rework_rate, scrap_rate } = draft.work.line.stations[station.index] ?? {};
  const facts = [
    !board().used.includes(station) && "not in use",
    known?.operators > 1 && !known.workers.length && count(known.operators, "operator"),
    known?.workers.join(", "),
    known?.availability < 1 && `stopped ${percent(1 - known.availability)}`,
    rework_rate > 0 && `rework ${percent(rework_rate)}`,
    scrap_rate > 0 && `scrap ${percent(scrap_rate)}`,
    heaviest?.[1] > load * 1.001 && `◂ ${heaviest[0]} ${figure(heaviest[1])}`,
  ]
    .filter(Boolean)
    .join(" · ");
  const label = `${station.id}, load ${figure(load)} ${scene.unit}${isOver ? ", over the takt" : ""}${isPeak ? ", bottleneck" : ""}`;
  return h(
    "div",
    {
      class: classes({ column: true, over: isOver, peak: isPeak, broken: isBroken }),
      "data-station": station.id,
      style: hueOf(station),
      role: "group",
      "aria-label": label,
    },
    h(
      "div",
      { class: "stack" },
      h("b", { class: "load", style: `bottom: ${scene.up(load)}` }, figure(load)),
      isPeak && h("span", { class: "bottleneck", style: `bottom: ${scene.up(load)}` }, "Bottleneck"),
      heaviest?.[1] > load * 1.001 && h("i", { class: "model", style: `bottom: ${scene.up(heaviest[1])}` }),
      handling > 0 &&
        h("i", {
          class: "handling",
          style: `height: ${scene.up(handling)}`,
          title: `Handling, ${figure(handling)} ${scene.unit}`,
        }),
      blocks,
    ),
    button(h("span", {}, scene.names.get(station.id)), () => showField(`/line/stations/${station.index}/id`), {
      class: "name",
      title: `Edit ${station.id}`,
      tabindex: -1,
    }),
    scene.isSplit && splitBar(own),
    h("small", { title: facts }, facts),
  );
}

function block(piece, { picked, tabStop, brokenTasks, unit }, load, style) {
  const { task, station, other, share, isPinned, isChanged } = piece;
  const state = {
    moved: isChanged && !other && Boolean(task.station),
    [task.category]: Object.hasOwn(CATEGORIES, task.category),
    shared: other,
    pinned: isPinned,
    broken: brokenTasks.has(task.id),
    found: matches()?.has(task.id),
    needed: picked?.task.predecessors?.includes(task.id),
    waiting: picked && task.predecessors?.includes(picked.task.id),
  };
  const about = [
    taskTitle(task),
    `${figure(load)} ${unit}`,
    CATEGORIES[task.category]?.toLowerCase(),
    other && `${percent(share)} here, shared with ${other.id}`,
    state.moved && `moved from ${task.station}`,
    isPinned && "pinned",
    state.broken && "breaks a rule",
  ]
    .filter(Boolean)
    .join(", ");
  const choose = () => pick(task.id, station?.id);
  const marks = [state.broken && "⚠", state.needed && "↑", state.waiting && "↓", other && percent(share)]
    .filter(Boolean)
    .join(" ");
  return h(
    "button",
    {
      type: "button",
      id: piece === picked ? "picked" : null,
      class: `task ${classes(state)}`,
      style,
      title: about,
      "aria-label": about,
      "aria-current": piece === picked,
      "aria-describedby": "board-keys",
      "data-task": task.id,
      tabindex: piece === tabStop ? 0 : -1,
      onfocus: choose,
      onclick: ({ currentTarget }) => currentTarget.focus(),
      onpointerdown: (event) => beginDrag(event, piece),
    },
    h("span", {}, marks && h("b", {}, `${marks} `), taskTitle(task)),
  );
}

function tray(scene) {
  const all = board().unplaced;
  const start = Math.max(0, all.indexOf(scene.picked) - MOST_UNPLACED + 1);
  return h(
    "div",
    { id: "unplaced", role: "group", "aria-label": "Tasks with no station" },
    h("b", {}, `No station (${all.length})`),
    all.slice(start, start + MOST_UNPLACED).map((piece) => block(piece, scene, piece.task.time, null)),
    all.length > MOST_UNPLACED && h("small", {}, "Search for the others."),
  );
}

// The keyboard has the arrows and the search for this, so the strip is for the eye and the mouse only.
function overview({ columns, takt, top, up, names }) {
  const bars = columns.map(({ station, load, isOver, isPeak, isBroken }) =>
    h(
      "div",
      {
        title: `${station.id}: ${figure(load)}${isPeak ? ", bottleneck" : ""}`,
        onclick: () => showStation(station.index),
        class: classes({
          over: isOver,
          peak: isPeak,
          broken: isBroken,
          found: matches() && station.pieces.some(({ task }) => matches().has(task.id)),
        }),
      },
      h("span", { class: "bar-room" }, h("i", { style: `height: ${up(load)}` })),
      columns.length <= MOST_NAMED && h("span", { class: "bar-name" }, names.get(station.id)),
    ),
  );
  return h(
    "div",
    { id: "overview", "aria-hidden": true, style: `--takt: ${up(takt)}`, class: classes({ "with-takt": takt && takt <= top }) },
    h("span", { id: "in-view" }),
    bars,
  );
}

// Frames the part of the strip that the chart shows.
export function markView() {
  if (!$("#in-view")) return;
  const { scrollLeft, scrollWidth, clientWidth, childElementCount } = $("#columns");
  const part = (pixels, offset) => `${(100 * (offset + (childElementCount * pixels) / scrollWidth)) / board().stations.length}%`;
  Object.assign($("#in-view").style, { left: part(scrollLeft, first), width: part(clientWidth, 0) });
}

function legend({ takt, unit, columns, isSplit }) {
  const key = (name, words) => h("span", {}, h("i", { class: `key ${name}` }), words);
  return h(
    "p",
    { class: "legend" },
    isSplit && splitOf(columns).map(({ name, label, part }) => key(name, `${label} ${percent(part)}`)),
    columns.some(({ handling }) => handling) && key("handling", "Handling"),
    key("moved", "Moved"),
    key("shared", "Shared"),
    key("pinned", "Pinned"),
    key("broken", "Breaks a rule"),
    columns.length > FEW_STATIONS && key("peak", "Bottleneck"),
    takt && key("takt", `Takt ${figure(takt)} ${unit}`),
    columns.some(({ heaviest }) => heaviest) && h("span", {}, "◂ Heaviest model"),
  );
}
