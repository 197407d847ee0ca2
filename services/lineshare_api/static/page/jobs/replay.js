// The view that replays a run of a simulation or a recommendation.

import { call, callJson } from "../api.js";
import { button, h, options } from "../dom.js";
import { unitOf } from "../draft/takt.js";
import { count, figure } from "../figures.js";
import { problemBox } from "../problem.js";
import { Refused } from "../refused.js";
import { redraw } from "../screen.js";
import { CHOICES, problemsOf } from "../words.js";
import { floor, pictureAt } from "./replay_floor.js";
import { follow, submit } from "./running.js";

const CYCLES = 30;
const STEPS_PER_CYCLE = 12;
const SPEEDS = [
  [330, "Slow"],
  [160, "Normal"],
  [50, "Fast"],
];
const CARRIED = ["absent", "distribution", "cv", "sequence", "wip_limit", "seed", "warmup"];
const SETTINGS = { bucket_brigade: "takeover", floater: "floaters", rotation: "rotation_units" };
// {id, request, runs, chosen, step, isPlaying, pause, error}
let shown;

export async function enter(id) {
  shown = { id, step: 0, pause: SPEEDS[1][0] };
  /** @type {Record<string, any>} */
  const own = shown;
  try {
    const [job, request] = await Promise.all([callJson(`v1/jobs/${id}`), callJson(`v1/jobs/${id}/request`)]);
    const runs = runsOf(job.result ?? {}, request);
    if (!runs.length) throw new Refused("Only a simulation or a recommendation that has ended can be replayed.");
    Object.assign(own, { request, runs });
    await choose(
      own,
      runs.reduce((best, each) => (each.run.cycle_time.mean < best.run.cycle_time.mean ? each : best)),
    );
  } catch (error) {
    own.error = error;
  }
  redraw();
}

// Each as {run, fields, replay}, with the fields that ask for just that run.
function runsOf({ runs = [], plan, simulated, baseline, line }, request) {
  const one = (run, fields) => ({
    run,
    replay: run.replay,
    fields: { ...fields, rules: [run.rule], thresholds: run.thresholds ?? undefined },
  });
  if (simulated) return [...(baseline ? [one(baseline, { line: request.line, plan })] : []), one(simulated, { line, plan })];
  const settingOf = ({ rule }) => SETTINGS[rule] && { [SETTINGS[rule]]: request[SETTINGS[rule]] };
  return runs.map((run) => one(run, { line: request.line, plan, buffers: request.buffers && [run.buffer], ...settingOf(run) }));
}

async function choose(own, chosen) {
  Object.assign(own, { chosen, step: 0, isPlaying: false, error: null });
  redraw();
  try {
    chosen.replay ??= await record(chosen, own.request);
    if (own.chosen === chosen) play(own, !matchMedia("(prefers-reduced-motion)").matches);
  } catch (error) {
    own.error = error;
  }
  redraw();
}

// The short job that records it is no scenario, and is deleted.
async function record({ fields }, request) {
  const carried = Object.fromEntries(CARRIED.map((name) => [name, request[name]]));
  const { id } = await submit("simulate", {
    ...carried,
    ...fields,
    units: 1000,
    replications: 1,
    replay: CYCLES,
    label: "Replay",
  });
  const job = await follow(
    id,
    () => {},
    () => true,
  );
  await call(`v1/jobs/${id}`, { method: "DELETE" });
  if (!job.result?.runs[0].replay) throw new Refused(job.error?.detail ?? "It was cancelled.");
  return job.result.runs[0].replay;
}

const stepsOf = ({ replay, run }) => Math.max(1, Math.round(replay.duration / run.cycle_time.mean)) * STEPS_PER_CYCLE;

function play(own, isPlaying) {
  clearTimeout(own.timer);
  own.isPlaying = isPlaying;
  if (isPlaying) own.timer = setTimeout(() => tick(own), own.pause);
  redraw();
}

function tick(own) {
  if (!own.isPlaying || shown !== own || location.hash !== `#replay/${own.id}`) return;
  own.step += 1;
  play(own, own.step < stepsOf(own.chosen));
}

export function view() {
  const own = shown;
  const { id, request, runs, chosen, error } = own;
  const name = ({ run }) =>
    `${CHOICES.rules[run.rule]}${request.buffers ? `, buffers ${run.buffer ?? "unlimited"}` : ""}: ${figure(run.cycle_time.mean)} ${unitOf(request.line)} a unit`;
  const onchange = ({ target }) => choose(own, runs[target.value]);
  return [
    h(
      "section",
      { key: id },
      h(
        "div",
        { class: "row heading" },
        h("h2", { id: "title", tabindex: -1 }, "Replay"),
        chosen &&
          h(
            "select",
            { id: "replayed", "aria-label": "Run to replay", value: runs.indexOf(chosen), onchange },
            options(runs.map((each, at) => [at, name(each)])),
          ),
        h("a", { href: `#${id}` }, "Back to the result"),
      ),
      error && problemBox("job-problem", "This cannot be replayed.", problemsOf(error)),
      chosen?.replay ? player(own) : !error && h("p", { role: "status" }, "Recording the replay…"),
    ),
  ];
}

function player(own) {
  const { chosen, step, isPlaying, pause, request } = own;
  const steps = stepsOf(chosen);
  const time = (step / steps) * chosen.replay.duration;
  const picture = pictureAt(chosen.replay, time);
  const toggle = () => {
    if (step >= steps) own.step = 0;
    play(own, !isPlaying);
  };
  const seek = ({ target }) => {
    own.step = Number(target.value);
    play(own, false);
  };
  return h(
    "div",
    { id: "replay", style: `--pause: ${pause}ms` },
    h(
      "div",
      { class: "row" },
      button(isPlaying ? "Pause" : "Play", toggle, { class: "primary", "data-repeats": true }),
      h("input", { type: "range", "aria-label": "Time", min: 0, max: steps, value: step, oninput: seek }),
      h(
        "select",
        { "aria-label": "Speed", value: pause, onchange: ({ target }) => (own.pause = Number(target.value)) },
        options(SPEEDS),
      ),
      h(
        "span",
        { id: "clock" },
        `${count(picture.finished, "unit")} finished in ${figure(Number(time.toPrecision(3)))} ${unitOf(request.line)}`,
      ),
    ),
    floor(chosen.run, request.line, picture),
  );
}
