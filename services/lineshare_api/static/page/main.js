// Joins the views. The address names the one on show, so Back, a reload and a link all work.

import { askForKey, callJson, hasKey } from "./api.js";
import { markView } from "./board/chart.js";
import { workbench } from "./board/workbench.js";
import { $, button, h, ignoreSecondPresses } from "./dom.js";
import * as checking from "./draft/checking.js";
import * as drafts from "./draft/draft.js";
import * as cards from "./jobs/cards.js";
import * as comparison from "./jobs/comparison.js";
import { shown } from "./jobs/loading.js";
import * as replay from "./jobs/replay.js";
import * as result from "./jobs/result.js";
import * as scenarios from "./jobs/scenarios.js";
import * as log from "./open/log.js";
import * as opening from "./open/start.js";
import * as floor from "./plant/floor.js";
import * as lines from "./plant/lines.js";
import { complain } from "./problem.js";
import * as screen from "./screen.js";
import { onClipboard, onFocus } from "./tables/sheet_keys.js";
import { onUndoKey, refusePastedLines } from "./typing.js";

const JOB = "[0-9a-f]{32}";
// Each with the address that it answers to, and the entry of the menu that it belongs under.
/** @type {{address: RegExp, menu: string, view: () => any[], enter?: (...ids: string[]) => void}[]} */
const VIEWS = [
  { address: /^line$/, menu: "Line", view: () => (drafts.draft ? workbench() : opening.view()) },
  { address: new RegExp(`^${JOB}(/${JOB})?$`), menu: "Result", ...result },
  { address: new RegExp(`^cards/${JOB}$`), menu: "Result", ...cards },
  { address: new RegExp(`^replay/${JOB}$`), menu: "Result", ...replay },
  { address: /^log$/, menu: "Log", view: log.view },
  { address: /^floor(\/|$)/, menu: "Floor", ...floor },
  { address: /^scenarios(\/|$)/, menu: "Scenarios", ...scenarios },
  { address: new RegExp(`^compare(/${JOB}){2,}$`), menu: "Scenarios", ...comparison },
  { address: /^/, menu: "Open", view: opening.view, enter: lines.refresh },
];
let current;

function page() {
  const menu = {
    Open: "open",
    Line: drafts.draft && "line",
    Log: "log",
    Result: shown && [shown.id, shown.frontier].filter(Boolean).join("/"),
    Scenarios: "scenarios",
    Floor: "floor",
  };
  const entry = ([name, address]) =>
    address && h("a", { href: `#${address}`, "aria-current": name === current.menu && "page" }, name);
  const changeKey = async () => (await askForKey()) && location.reload();
  return [
    h(
      "header",
      {},
      h("h1", {}, "lineshare"),
      h("nav", { "aria-label": "Views" }, Object.entries(menu).map(entry)),
      h("div", {}, hasKey() && button("Change key", changeKey, { class: "link" }), h("a", { href: "docs" }, "API")),
    ),
    h("main", { key: current }, current.view()),
  ];
}

function turnToAddress() {
  const address = location.hash.slice(1);
  if (!$("dialog[open]")) drafts.leaveField();
  current = VIEWS.find((view) => view.address.test(address));
  current.enter?.(...(address.match(new RegExp(JOB, "g")) ?? []));
  document.title = `${current.menu} · lineshare`;
  screen.redraw(() => {
    scrollTo(0, 0);
    ($("#import-problem") ?? $("#title")).focus({ preventScroll: true });
  });
}

const whileEditing = (type, listener) =>
  addEventListener(type, (event) => current.menu === "Line" && drafts.draft && !$("dialog[open]") && listener(event));

screen.start(page, markView);
checking.start();
drafts.start();
if (!location.hash && drafts.draft) history.replaceState(null, "", "#line");
turnToAddress();
addEventListener("hashchange", turnToAddress);
addEventListener("resize", markView);
ignoreSecondPresses();
for (const type of ["keydown", "beforeinput"]) whileEditing(type, onUndoKey);
for (const type of ["copy", "cut", "paste"]) whileEditing(type, onClipboard);
whileEditing("paste", refusePastedLines);
whileEditing("focusin", onFocus);
$("#notice").onclick = () => screen.say("");
// The first call brings up the question for the key, if one is needed.
Promise.all([opening.start(), callJson("v1/jobs?limit=1")]).catch(complain("The service is not ready for you."));
