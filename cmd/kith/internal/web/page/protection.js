// The third step of publishing: what each k keeps and gives away.

import { chart } from "./chart.js";
import { fixOf, isTable, releaseSettings, withRole } from "./choices.js";
import { button, count, field, figures, folded, h, list, notice, percent, problem, select, sentence, setting, table } from "./dom.js";
import { otherFile } from "./file.js";
import { fault, fixButtons } from "./results.js";
import { releaseRequest } from "./review.js";
import { beforeAndAfter } from "./rows.js";
import { changed, forgetAll, need, progress, status } from "./state.js";
import { asNumber } from "./words.js";

export const chartSizes = [5, 10, 3, 20, 2, 50];
const targets = {
  k: ["People who look alike (k)", "5"],
  "max-risk": ["Highest risk", "0.09"],
  "max-average-risk": ["Average risk", "0.09"],
  "max-global-risk": ["Global risk, by sampling weights", "0.03"],
};
// From this chance of telling a member from a stranger, the verdict warns.
const plainMembership = 0.7;

function options(use) {
  const option = (name, label, more) => setting(use.options, name, label, { changed, ...more });
  const formats = { "": "Like the input", csv: "CSV", xlsx: "Excel", parquet: "Parquet", sqlite: "SQLite", dta: "Stata", sav: "SPSS", xpt: "SAS transport" };
  const chooseFormat = (format) => {
    use.format = format;
    changed();
  };
  const recodings = {
    typical: "Typical values, ready for analysis", tight: "Narrowest ranges and sets", mean: "Means of numbers",
    "": "Round ranges and hierarchies", global: "One level for each column", suppress: "Keep a cell or write *",
  };
  const protects = withRole(use, "sensitive").length > 0;
  return folded("options", "More settings",
    h("div", { class: "fields" },
      option("effort", "Effort", { choices: { "": "Normal", fast: "Fast", best: "Best" } }),
      field("Format of the release", select({ id: "format" }, formats, use.format ?? "", chooseFormat)),
      isTable(use) && [
        option("recode", "Recoding", { choices: recodings }),
        protects && option("l", "Different sensitive values in a class (l)", { placeholder: "such as 2" }),
        protects && option("t", "Distance from the whole table's mix (t)", { placeholder: "such as 0.2" }),
        option("weight", "Columns to keep more of", { placeholder: "such as age=3", list: true }),
        option("rule", "Fixed rules", { placeholder: "such as age=top:90, visit=year", list: true }),
        option("preset", "Standard", { choices: { "": "None", "safe-harbor": "HIPAA Safe Harbor" } }),
      ]),
    isTable(use) && folded("hierarchies", "Hierarchy files",
      h("div", { class: "fields" }, withRole(use, "qi").map((name) => otherFile(use, "hierarchy", `Hierarchy of ${name}`, name)))),
    problem(use.uploadError));
}

// previews runs the chosen target first, and then one size after another. A size that is still to come has no run.
function previews(use, found) {
  const preview = (name, target) => need(`publish-point-${name}`, releaseRequest(use, "preview", releaseSettings(use, target)));
  const base = JSON.stringify(releaseRequest(use, "preview", releaseSettings(use, {})));
  if (use.previewed !== base) forgetAll("publish-point");
  use.previewed = base;

  const size = use.target === "k" && chartSizes.includes(Number(use.amount)) && Number(use.amount);
  const chosen = preview(size || "chosen", size ? { k: [String(size)] } : undefined);
  const runs = new Map();
  let busy = chosen.running;
  for (const k of chartSizes.filter((each) => each <= found.report.rows)) {
    runs.set(k, busy ? status(`publish-point-${k}`) : preview(k, { k: [String(k)] }));
    busy ||= runs.get(k).running;
  }
  if (!size && chosen.report && !chosen.error) runs.set(use.target === "k" ? chosen.report.k : chosen.report.achieved_k, chosen);
  return { chosen, name: `publish-point-${size || "chosen"}`, runs: [...runs].sort(([a], [b]) => a - b) };
}

const reportOf = (run) => !run?.error && run?.report;
export const ruinOf = (run) => run?.warnings?.find((warning) => warning.code === "little_left");

// recommended is the least k from 5 that does not show who is in the release, or else 5.
function recommended(runs) {
  const usual = runs.filter(([k]) => k >= 5 && k <= 20);
  const waiting = usual.findIndex(([, run]) => !run || run.running);
  const known = waiting < 0 ? usual : usual.slice(0, waiting);
  const hiding = known.find(([, run]) => reportOf(run) && !(run.report.attacks?.membership?.auc >= plainMembership));
  if (hiding) return [hiding[0], hiding[0] === 5 ? "it is the common choice, and our attacks cannot plainly tell who is in it" : "below it, our attacks plainly tell who is in it"];
  return waiting < 0 && reportOf(usual[0]?.[1]) ? [5, "a larger k loses more, and still shows who is in it. Blurring fewer columns helps with that"] : [];
}

function choices(use, runs, current, choose) {
  const [advised, reason] = recommended(runs);
  const surveyed = runs.some(([, run]) => reportOf(run)?.survey);
  const header = ["k", "Information lost", "Counts are off by", "Highest risk", "Average risk", surveyed && "Global risk", "Members told from others"];
  const rows = runs.map(([k, run]) => {
    const report = reportOf(run);
    const cells = report ? [
      percent(Math.min(1, report.loss)), report.utility?.queries > 0 ? percent(report.utility.query_error) : "–",
      percent(report.risk.highest), percent(report.risk.average), surveyed && percent(report.survey.global_risk),
      report.attacks?.membership ? `${Math.round(100 * report.attacks.membership.auc)}%` : "–",
    ].filter(Boolean).map((text) => h("td", null, text)) : h("td", { class: "quiet", colspan: 6 }, run?.error ? "out of reach" : "still to come…");
    const pick = button(`choose-${k}`, `k = ${k}`, () => choose("k", String(k)), { "aria-pressed": String(k === current), disabled: Boolean(run?.error) });
    return [h("th", { scope: "row" }, pick, k === advised && h("span", { class: "mark good" }, "recommended")), cells];
  });
  return [
    table("What each k keeps and gives away", "choices", header.filter(Boolean), rows),
    h("p", { class: "quiet", id: "advice" }, advised && `We recommend k = ${advised}: ${reason}. `, isTable(use) && "A guess tells members from others 50% of the time."),
  ];
}

export function outcome(report) {
  return figures([
    ["Information lost", percent(Math.min(1, report.loss))],
    ["Highest risk", percent(report.risk.highest)],
    ["Average risk", percent(report.risk.average)],
    report.survey && ["Global risk", percent(report.survey.global_risk)],
    report.utility?.queries > 0 && ["Counts are off by", percent(report.utility.query_error)],
  ]);
}

export function readOff(report) {
  const certain = report.sensitive.filter((column) => column.certain > 0).map((column) => `${column.column} (${count(column.certain)} people)`);
  return certain.length > 0 && notice("", h("p", null, `Some classes have only one private value, which can then be read off: ${list(certain)}. `,
    "To prevent that, ask for 2 different sensitive values under “More settings”."));
}

export function ruin(use, run) {
  const warning = ruinOf(run);
  return warning && h("div", { id: "ruined" }, notice("bad", h("p", null, h("strong", null, sentence(warning.cause))),
    h("p", null, "Blur fewer columns, such as only those that others commonly know, or choose a smaller k."),
    fixButtons("mend", warning.fixes.map((fix) => fixOf(use, fix)))));
}

function losses(report) {
  const blurred = report.columns.filter((column) => column.role === "qi").sort((a, b) => b.loss - a.loss);
  const rows = (columns) => h("div", { class: "losses" }, columns.map((column) => h("label", null,
    h("span", { title: column.name }, column.name), h("meter", { value: Math.min(1, column.loss) }), h("span", null, percent(Math.min(1, column.loss))))));
  const first = 12;
  return blurred.length > 0 && [
    h("h3", null, "What each column loses"), rows(blurred.slice(0, first)),
    blurred.length > first && folded("more-losses", `${count(blurred.length - first)} more columns`, rows(blurred.slice(first))),
  ];
}

export function protectionView(use, found) {
  const { chosen, name, runs } = previews(use, found);
  const report = reportOf(chosen);
  const choose = (target, amount) => {
    Object.assign(use, { target, amount, floor: null });
    changed();
  };
  const offered = Object.entries(targets).filter(([key]) => key !== "max-global-risk" || withRole(use, "sample-weight", "hidden-weight").length);
  const current = use.target === "k" ? Number(use.amount) : report?.achieved_k;
  const points = runs.filter(([, run]) => reportOf(run)).map(([k, run]) => ({ k, loss: Math.min(1, run.report.loss), risk: 1 / k }));

  const view = [
    h("h2", { tabindex: -1 }, "How much protection?"),
    h("p", { class: "quiet" }, "A larger k hides people better and loses more. These are quick trials, so the release itself may lose a little less."),
    h("div", { class: "beside" }, h("div", null, choices(use, runs, current, choose)), chart(points, current, (k) => choose("k", String(k)))),
    h("div", { class: "fields" },
      field("Or set a target", select({ id: "target" }, Object.fromEntries(offered.map(([key, [label]]) => [key, label])), use.target, (target) => choose(target, targets[target][1]))),
      field(use.target === "k" ? "At least" : "At most, as a share",
        h("input", { id: "amount", type: "text", inputmode: "decimal", value: use.amount, onchange: (event) => choose(use.target, asNumber(event.target.value)) }))),
    progress(name),
    fault(chosen),
    report && [ruin(use, chosen), outcome(report), readOff(report), isTable(use) && [losses(report), beforeAndAfter(use, chosen)]],
    options(use),
  ];
  return [view, !chosen.error];
}
