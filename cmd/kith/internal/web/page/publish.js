// Publishing, in four steps. Each step is an entry of the browser's history, so that Back goes back one.

import { adopt, isTable, releaseSettings } from "./choices.js";
import { button, folded, h, list, notice, percent } from "./dom.js";
import { fileStep, inspection, isRead, takeFile } from "./file.js";
import { chartSizes, outcome, protectionView, readOff, ruin, ruinOf } from "./protection.js";
import { carried, configField, recall } from "./recall.js";
import { command, doubts, downloads, fault, reportFrame, warnings } from "./results.js";
import { fixesFor, releaseRequest, reviewView } from "./review.js";
import { changed, forget, need, progress, state, status } from "./state.js";
import { studyFiles } from "./study.js";

const steps = ["File", "Columns", "Protection", "Release"];
const onwards = ["Review the columns", "Choose the protection", "Make the release"];

function show(use, step) {
  if (use.step === 4 && step < 4) forget("publish-release");
  if (step !== 3) for (const k of [...chartSizes, "chosen"]) if (status(`publish-point-${k}`)?.running) forget(`publish-point-${k}`);
  Object.assign(use, { step, moved: true });
  changed();
}

function goTo(use, step) {
  const inStep = (history.state?.step ?? 1) === use.step;
  if (step < use.step && inStep) history.go(step - use.step);
  else if (step > use.step) history.pushState({ step }, "");
  show(use, step);
}

// Forward does not skip the doubts of the second step, nor make a release.
window.addEventListener("popstate", (event) => {
  const step = event.state?.step ?? 1;
  if (step >= state.publish.step) return;
  state.use = "publish";
  show(state.publish, step);
});

export function takeNext(use, file) {
  const earlier = carried(use);
  takeFile(use, "publish", file);
  use.earlier = earlier;
}

function fileView(use, found) {
  return [[
    h("h2", { tabindex: -1 }, "Which file do you want to publish?"),
    h("p", { class: "quiet" }, "kith makes a copy in which everybody looks like several others, and loses as little as it can."),
    fileStep(use, "publish", { detailed: true, take: (file) => takeNext(use, file), beside: use.file && configField(use) }),
  ], isRead(found) && !status("publish-config")?.running];
}

function delivered(use, run) {
  const report = run.report;
  const another = () => {
    goTo(use, 1);
    takeNext(use, null);
  };
  const unknown = report.assumed_unknown;
  const known = report.columns.filter((column) => column.role === "qi").map((column) => column.name);
  return [
    isTable(use) && h("p", null, `This assumes an attacker who knows a person's ${list(known)}`, unknown.length > 0 && `, and that nobody knows their ${list(unknown)}`, "."),
    ruin(use, run),
    report.stopped && notice("", h("p", null, "The search was stopped early. The release meets its requirements all the same, but the command would run to its end and give another.")),
    outcome(report),
    h("p", null, `No release with these settings can lose less than ${percent(report.loss_bound)}.`),
    readOff(report),
    warnings(run, ["reading", "little_left", "near_spellings"]),
    h("h3", null, "To publish"),
    downloads(run, { output: `Download ${run.downloads.output}`, "public-report": "Codebook for its readers" }, !ruinOf(run)),
    h("h3", null, "To keep private"),
    downloads(run, { report: "Owner's report", config: "Config file, for next time" }, false),
    studyFiles(use, run),
    h("h3", null, "Next"),
    h("div", { class: "row" }, button("another", "Release another file with these choices", another)),
    command(run),
    folded("report", "See the owner's report", reportFrame(run)),
  ];
}

function releaseView(use, found) {
  const settings = { ...releaseSettings(use), strict: ["true"], ...(isTable(use) && { attack: ["true"] }) };
  const run = need("publish-release", releaseRequest(use, "release", settings, use.format));
  const report = run.downloads?.output && run.report;
  const again = () => {
    forget("publish-release");
    changed();
  };

  const kind = run.status || "bad";
  return [[
    h("h2", { tabindex: -1 }, run.running ? "Making the release" : "Your release"),
    progress("publish-release", true),
    fault(run),
    run.verdict && notice(kind, h("p", { class: "verdict", id: "verdict", role: "status" }, run.verdict)),
    doubts(run, fixesFor(use, found)),
    report && delivered(use, run),
    (run.error || report?.stopped) && h("div", { class: "row" }, button("again", "Run it again", again)),
  ]];
}

export function publish(use) {
  const found = inspection(use, "publish");
  const read = isRead(found);
  if (read && !use.roles) {
    Object.assign(use, { kinds: {}, kept: {} });
    adopt(use, found.plans[0], found.report.columns);
    recall(use, found.report.columns);
  }

  const step = read ? use.step : 1;
  const links = steps.map((name, i) => button(`step-${i + 1}`, `${i + 1}. ${name}`, () => goTo(use, i + 1), {
    "aria-current": step === i + 1 && "step",
    disabled: i + 1 > step,
  }));
  const [view, done] = [fileView, reviewView, protectionView, releaseView][step - 1](use, found);
  const buttons = h("div", { class: "row end" },
    step > 1 && button("back", "Back", () => goTo(use, step - 1)),
    step < steps.length && button("next", onwards[step - 1], () => goTo(use, step + 1), { class: "primary", disabled: !done }));
  return [h("nav", { class: "steps", "aria-label": "Steps" }, links), h("section", { class: "card" }, view, buttons)];
}
