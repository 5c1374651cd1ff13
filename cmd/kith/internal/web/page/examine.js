// Auditing a file, comparing it with a release, and finding groups in it. Each is a form above a report.

import { roleSettings, withRole } from "./choices.js";
import { columnTable } from "./columns.js";
import { button, folded, h, notice, setting } from "./dom.js";
import { fileStep, inspection, isRead, otherFile, request } from "./file.js";
import { command, downloads, fault, reportFrame } from "./results.js";
import { changed, forget, need, progress } from "./state.js";
import { plain } from "./words.js";

function examine(use, kind, { title, lead, action, roles, adopt, form, options, ready = () => true }) {
  const found = inspection(use, kind);
  const heading = [h("h2", { tabindex: -1 }, title), h("p", { class: "quiet" }, lead), fileStep(use, kind)];
  if (!isRead(found)) return h("section", { class: "card" }, heading);
  if (!use.roles) {
    use.roles = Object.fromEntries(found.report.columns.map((column) => [column.name, adopt(column)]));
    use.options = options;
  }

  const option = (name, label, more) => setting(use.options, name, label, { changed, ...more });
  const wanted = request(use, kind, { ...roleSettings(use), ...use.options });
  const start = () => {
    forget(`${kind}-run`);
    use.asked = structuredClone(wanted);
    changed();
  };
  const run = use.asked && need(`${kind}-run`, use.asked);
  const stale = run && JSON.stringify(wanted) !== JSON.stringify(use.asked);
  const named = use.reading.layout || withRole(use, "qi", "item").length > 0;

  return h("section", { class: "card" }, heading,
    columnTable(use, found, roles),
    form(option),
    h("div", { class: "row end" }, button("run", action, start, { class: "primary", disabled: run?.running || !named || !ready() })),
    progress(`${kind}-run`, true),
    !stale && fault(run),
    run?.verdict && stale && h("div", { id: "stale" }, notice("", h("p", { class: "verdict" }, "Out of date"),
      h("p", null, `You have changed the settings since. Press “${action}” again. With the earlier ones, the result was: `, h("s", null, plain(run.verdict))))),
    run?.verdict && !stale && [
      notice(run.status, h("p", { class: "verdict", id: "verdict", role: "status" }, plain(run.verdict))),
      reportFrame(run),
      downloads(run, { report: "Download the report", output: "Groups as a table" }),
      command(run),
    ]);
}

export function audit(use) {
  return examine(use, "audit", {
    title: "Is this file safe to publish?",
    lead: "kith measures the risk in any table, whatever made it.",
    action: "Audit",
    roles: {
      qi: ["Others may know it"], sensitive: ["It is private"], keep: ["Nobody knows it"], drop: ["Will not be published"],
      person: ["Names the person"], "sample-weight": ["Sampling weight"], household: ["Names the household"], item: ["The person's item"],
    },
    // What a release would leave out, such as a name, is in this file all the same, and others know it.
    adopt: (column) => (column.suggested_role === "drop" && column.type !== "nested" ? "qi" : column.suggested_role),
    options: { k: ["5"] },
    form: (option) => [
      h("div", { class: "fields" }, option("k", "People who must look alike (k)"), otherFile(use, "original", "Its original, to check the labels")),
      folded("more", "More requirements", h("div", { class: "fields" },
        option("l", "Different sensitive values in a class (l)"),
        option("t", "Distance from the whole table's mix (t)"),
        option("max-average-risk", "Average risk at most"),
        option("max-global-risk", "Global risk at most"),
        otherFile(use, "with", "Another release of the original"))),
    ],
  });
}

export function compare(use) {
  return examine(use, "compare", {
    title: "What does a release keep, and what does it give away?",
    lead: "Start with the original. The release may come from any tool, and may be synthetic.",
    action: "Compare",
    roles: { qi: ["An attacker knows it"], sensitive: ["An attacker tries to guess it"], keep: ["Only compared"], drop: ["Not compared"], person: ["Names the person"] },
    adopt: (column) => ({ qi: "qi", sensitive: "sensitive", person: "person" })[column.suggested_role] ?? "drop",
    options: {},
    ready: () => use.files.release,
    form: (option) => h("div", { class: "fields" },
      otherFile(use, "release", "The release"),
      otherFile(use, "control", "People who were not released, for the attacks"),
      option("model", "A regression to fit to both", { placeholder: "such as income ~ age + sex" })),
  });
}

export function groups(use) {
  return examine(use, "groups", {
    title: "Who has most in common?",
    lead: "kith lists groups of people who share many items or values. The result names people, so do not publish it.",
    action: "Find groups",
    roles: { qi: ["Counts as shared"], drop: ["Does not count"], person: ["Names the person"], item: ["The person's item"] },
    adopt: (column) => ({ qi: "qi", sensitive: "qi", person: "person", item: "item" })[column.suggested_role] ?? "drop",
    options: { k: ["5"] },
    form: (option) => h("div", { class: "fields" },
      option("k", "People in a group, at least"),
      option("top", "Groups to list", { placeholder: "10" }),
      option("attribute-weights", "What counts", { choices: { "": "Every item alike", rarity: "Rare items count more" } }),
      option("distinct", "Groups differ in their", { choices: { "": "People", attributes: "Items" } }),
      otherFile(use, "labels", "Names of the items: a file of items and names")),
  });
}
