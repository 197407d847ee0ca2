// What scenarios have in common and where they differ, as rows of {title, cells, differs}.
// A scenario is {job, request, line, found}: the line in the import's one form, and any search behind its plan.

import { byId } from "../draft/arrangement.js";
import { targetOf, unitOf, unitsPerHour } from "../draft/takt.js";
import { FIGURES, PLAN_RULES } from "../fields.js";
import { count, figure, gain, percent, sum, taskTitle, trimmed } from "../figures.js";
import { CHOICES, KINDS, LABELS } from "../words.js";

const USUAL = { goal: "min_cycle_time", distribution: "gamma", shareable: true, pinned: false };
for (const { name, usual } of [...FIGURES.tasks, ...FIGURES.stations]) USUAL[name] = usual ?? undefined;
const NOUNS = { stations: "Station", tasks: "Task", models: "Model", equipment: "Equipment", workers: "Worker" };
const PROOF = {
  optimal: "proven best",
  feasible: "not proven best",
  infeasible: "no plan meets the request",
  unknown: "no plan was found",
};

const union = (lists) => [...new Set(lists.flat())];

function row(title, items, cell) {
  const cells = items.map((item, index) => cell(item, index) ?? "–");
  return { title, cells, differs: cells.some((text) => text !== cells[0]) };
}

const fastest = (runs) => runs.reduce((best, run) => (run.cycle_time.mean < best.cycle_time.mean ? run : best));

// The plan, and for a simulation the run, that a job's headline speaks of.
function outcome({ job: { kind, result, headline }, request, line }) {
  const run = kind === "recommend" ? result.simulated : result.runs?.length ? fastest(result.runs) : undefined;
  const asItStands = result.runs?.filter(({ rule }) => rule === "none") ?? [];
  const standing = asItStands.find(({ buffer }) => buffer === run.buffer) ?? asItStands[0] ?? result.baseline;
  const plan = !run || PLAN_RULES.includes(run.rule) || kind === "recommend" ? result.plan : asRun(run, line, result.plan);
  const before = standing?.cycle_time?.mean ?? standing?.cycle_time;
  return {
    ...headline,
    kind,
    result,
    request,
    line,
    run,
    before,
    plan,
    places: placesIn(plan),
    time: (value) => value && `${figure(value)} ${unitOf(line)}`,
  };
}

// A rule that has no use for the plan leaves every task at home; on a new line, where it has the larger share.
function asRun(run, line, plan) {
  const places = placesIn(plan);
  const larger = (id) => places.get(id).find(({ share }) => share >= 0.5).station;
  const hasHomes = line.tasks.every(({ station }) => station != null);
  const tasks = Map.groupBy(line.tasks, ({ id, station }) => (hasHomes ? station : larger(id)));
  return {
    stations: run.stations.map(({ id, load }) => ({
      id,
      load,
      tasks: (tasks.get(id) ?? []).map(({ id }) => ({ id, share: 1 })),
    })),
  };
}

function placesIn(plan) {
  const places = new Map();
  for (const { id: station, tasks } of plan?.stations ?? [])
    for (const { id, share } of tasks) places.set(id, [...(places.get(id) ?? []), { station, share }]);
  return places;
}

function verdict({ request, result }) {
  if (request.goal !== "given_plan") return PROOF[result.status];
  return result.violations.length ? `breaks ${result.violations.length} of the rules` : "breaks no rule";
}

const RESULTS = {
  "Cycle time": ({ time, cycle_time }) => time(cycle_time),
  "95% interval": ({ run, time }) => run && `${figure(run.cycle_time.low)} to ${time(run.cycle_time.high)}`,
  "As the line stands": ({ time, before }) => time(before),
  Gain: ({ before, cycle_time }) => before && cycle_time && gain(before, cycle_time),
  "Units per hour": ({ line, cycle_time }) => cycle_time && figure(unitsPerHour(line) / cycle_time),
  Cost: ({ cost }) => figure(cost),
  Profit: ({ plan }) => figure(plan?.profit),
  "Balance efficiency": ({ plan }) => percent(plan?.efficiency),
  Stations: ({ stations }) => figure(stations),
  Operators: ({ plan, run }) => figure(run?.heads ?? (plan && sum(plan.stations.map(({ operators = 1 }) => operators)))),
  "Shared tasks": ({ plan, places }) => plan && figure([...places.values()].filter((at) => at.length === 2).length),
  "Moved tasks": ({ plan, places, line }) =>
    plan &&
    figure(
      line.tasks.filter(({ id, station }) => station && places.get(id).length === 1 && places.get(id)[0].station !== station)
        .length,
    ),
  "Equipment to add": ({ plan }) => plan && figure(plan.equipment_added?.length ?? 0),
  Rule: ({ run }) => run && CHOICES.rules[run.rule],
  "Units in the line": ({ run }) => figure(run?.wip?.mean),
  Verdict: verdict,
};

export function resultRows(scenarios) {
  const outcomes = scenarios.map(outcome);
  return Object.entries(RESULTS)
    .map(([title, cell]) => row(title, outcomes, cell))
    .filter(({ cells }) => cells.some((text) => text !== "–"));
}

// Each also has `loads`, for drawing.
export function loadRows(scenarios) {
  const stations = scenarios.map((scenario) => byId(outcome(scenario).plan?.stations));
  return union(stations.map((each) => [...each.keys()])).map((id) => ({
    ...row(id, stations, (each, at) => (each.has(id) ? `${figure(each.get(id).load)} ${unitOf(scenarios[at].line)}` : undefined)),
    loads: stations.map((each, at) => (each.get(id)?.load ?? 0) / unitsPerHour(scenarios[at].line)),
  }));
}

export function placeRows(scenarios) {
  const places = scenarios.map((scenario) => outcome(scenario).places);
  const tasks = byId(scenarios.flatMap(({ line }) => line.tasks));
  const where = (at) => at?.map(({ station, share }) => (at.length === 1 ? station : `${station} ${percent(share)}`)).join(", ");
  return [...tasks.values()]
    .map((task) => row(taskTitle(task), places, (each) => where(each.get(task.id))))
    .filter(({ cells }) => new Set(cells.filter((_, at) => places[at].size)).size > 1);
}

function written(field, value = USUAL[field]) {
  if (value === undefined) return undefined;
  if (value === null) return { times: "cannot", cost: "cannot be added", thresholds: "auto" }[field] ?? "unlimited";
  if (Array.isArray(value)) return value.map((item) => written(field, item)).join(typeof value[0] === "object" ? "; " : ", ");
  if (typeof value === "object")
    return Object.entries(value)
      .map(([key, item]) => (field === "sequence" ? item : `${key}: ${written(field, item)}`))
      .join(" ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  return CHOICES[field]?.[value] ?? String(trimmed(value));
}

function fieldRows(owner, records, leftOut) {
  const fields = union(records.map(Object.keys)).filter((field) => !leftOut.includes(field));
  return fields.map((field) =>
    row(owner + (LABELS[field] ?? field.replaceAll("_", " ")), records, (record) => written(field, record[field])),
  );
}

function itemRows(list, lines) {
  const items = lines.map((line) => byId(line[list]));
  return union(items.map((each) => [...each.keys()])).flatMap((id) => {
    const [title, records] = [`${NOUNS[list]} ${id}`, items.map((each) => each.get(id))];
    const present = records.find(Boolean);
    const fields = fieldRows(
      `${title}: `,
      records.map((record) => record ?? present),
      ["id"],
    );
    return [
      row(title, records, (record) => (record ? "in the line" : "not in the line")),
      ...fields.map((each) => ({ ...each, cells: each.cells.map((text, at) => (records[at] ? text : "–")) })),
    ];
  });
}

// Of those that all the lines have, so that one more station or task is one difference.
function orderRows(lines) {
  const order = (title, lists) => {
    const sets = lists.map((ids) => new Set(ids));
    return row(title, lists, (ids) => ids.filter((id) => sets.every((set) => set.has(id))).join(", "));
  };
  const homes = lines.map(({ tasks }) => Map.groupBy(tasks, ({ station }) => station));
  return [
    order(
      "Order of stations",
      lines.map(({ stations }) => stations.map(({ id }) => id)),
    ),
    ...lines[0].stations.map(({ id }) =>
      order(
        `Order of tasks at ${id}`,
        homes.map((each) => each.get(id)?.map((task) => task.id) ?? []),
      ),
    ),
  ];
}

function editInWords({ station, share, after, before, operators, fixed }) {
  if (operators) return count(operators, "operator");
  const places = Object.entries({ at: station, after, before }).filter(([, id]) => id != null);
  const where = places.map((words) => words.join(" ")).join(", ");
  return `${fixed === false ? "starts" : "pinned"} ${where}${share < 1 ? `, for ${percent(share)} of the units` : ""}`;
}

function editRows(requests) {
  const title = ({ task, station }) => `${task == null ? `Station ${station}` : `Task ${task}`} on the board`;
  const edits = requests.map((request) => new Map(request.edits?.map((edit) => [title(edit), editInWords(edit)])));
  return union(edits.map((each) => [...each.keys()])).map((subject) => row(subject, edits, (each) => each.get(subject)));
}

export function inputRows(scenarios) {
  const lines = scenarios.map(({ line }) => line);
  const requests = scenarios.map(({ job, request, line, found }) => ({
    ...request,
    ...found?.asked,
    ...(job.kind !== "solve" && { goal: "–" }),
    cycle_time: targetOf(request) ? `${figure(targetOf(request))} ${unitOf(line)}` : undefined,
    horizon: request.horizon && `${figure(request.horizon / unitsPerHour(line))} h`,
  }));
  return [
    row("Kind", scenarios, ({ job }) => KINDS[job.kind]),
    row("Starts from", scenarios, ({ request, found }) => {
      if (found) return `the board, at a cost of ${figure(found.cost)}`;
      return request.edits?.length ? "the board" : request.plan ? "a given plan" : "the line as it stands";
    }),
    ...fieldRows("", requests, ["line", "plan", "edits", "board"]),
    ...fieldRows("Line: ", lines, Object.keys(NOUNS)),
    ...Object.keys(NOUNS).flatMap((list) => itemRows(list, lines)),
    ...orderRows(lines),
    ...editRows(requests),
  ].filter(({ differs }) => differs);
}
