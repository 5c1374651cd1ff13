// The second step of publishing: the plans, the roles, today's risk and the doubts.

import { adopt, fixOf, releaseSettings, rolesIn, setRole, withRole } from "./choices.js";
import { columnTable } from "./columns.js";
import { button, count, figures, h, list, percent, table } from "./dom.js";
import { request } from "./file.js";
import { recalledNotice } from "./recall.js";
import { doubts, doubtsOf, fault, warnings } from "./results.js";
import { changed, need, progress, succeeded } from "./state.js";
import { hasKey, keyFiles, keyPanel } from "./study.js";
import { roles } from "./words.js";

export function releaseRequest(use, kind, settings, format) {
  const asked = request(use, kind, settings, format);
  return { ...asked, files: { ...asked.files, ...keyFiles(use) } };
}

// fixesFor also offers a pseudonym for an id that would be published, since that is how files stay linked.
export function fixesFor(use, found) {
  return (doubt) => {
    const fixes = doubt.fixes.map((fix) => fixOf(use, fix));
    const column = found.report.columns.find((each) => each.name === doubt.column);
    if (column?.identifier && use.roles[column.name] !== "qi" && doubt.code !== "repeated_person") {
      const role = withRole(use, "person", "pseudonym").length ? "link" : "pseudonym";
      fixes.splice(1, 0, ["Replace it by a pseudonym", () => setRole(use, column.name, role)]);
    }
    return fixes;
  };
}

const planTitles = { cautious: "Cautious: blur all that may be known", usual: "Usual: blur what is commonly known" };

function plans(use, found) {
  const offered = found.report.plans;
  if (offered.length < 2 || offered[0].command === offered[1].command) return null;
  return h("div", { class: "plans" }, offered.map((plan, i) => {
    const planned = rolesIn(found.plans[i]);
    const chosen = Object.keys(use.roles).every((name) => use.roles[name] === (planned[name] ?? "drop"));
    const take = () => {
      const linked = Object.fromEntries(Object.entries(use.roles).filter(([, role]) => ["pseudonym", "link", "shift"].includes(role)));
      // A plan is about the columns. The target and the user's own settings stay.
      const { target, amount, floor, options } = use;
      adopt(use, found.plans[i], found.report.columns);
      const rule = [...new Set([...(options.rule ?? []), ...(use.options.rule ?? [])])];
      Object.assign(use, { target, amount, floor, options: { ...use.options, ...options, rule } });
      for (const [name, role] of Object.entries(linked)) setRole(use, name, role);
      changed();
    };
    const sizes = `${count(plan.qi.length)} blurred, ${count(plan.assumed_unknown.length)} published as they are`;
    return button(`plan-${plan.name}`, [
      h("strong", null, planTitles[plan.name]),
      h("span", null, sizes, plan.loss !== null && `. Loses about ${percent(plan.loss)} of the blurred ones.`),
      h("small", null, `Assumes that others know only ${list(plan.qi, 5)}.`),
    ], take, { "aria-pressed": String(chosen) });
  }));
}

// telling gives, for each column, the rows that it singles out alone or with the fewest others.
function telling(today) {
  const rows = {};
  for (const combination of today?.explanation?.combinations?.slice(0, 5) ?? []) {
    for (const name of combination.columns) rows[name] = Math.max(rows[name] ?? 0, combination.rows);
  }
  return rows;
}

function risk(today) {
  const combinations = today.explanation?.combinations?.slice(0, 5) ?? [];
  return [
    figures([
      ["Unique, so they stand out", `${count(today.uniques)} of ${count(today.rows)}`],
      ["Average risk", percent(today.risk.average)],
      ["Smallest class (k)", count(today.k)],
    ]),
    combinations.length > 0 && table("Columns that single people out", "", ["These columns together", "leave too few look-alikes for"],
      combinations.map(({ columns, rows }) => [h("td", null, columns.join(" + ")), h("td", null, `${count(rows)} rows`)])),
  ];
}

export function reviewView(use, found) {
  use.reviewed = true;
  const blurs = use.reading.layout || withRole(use, "qi", "item").length > 0;
  const ready = blurs && hasKey(use);
  const review = ready && need("publish-review", releaseRequest(use, "review", releaseSettings(use, { k: [use.target === "k" ? use.amount : "5"] })));
  const today = ready && succeeded("publish-review") && review.report;
  const singles = telling(today || null);

  const marks = (column) => [
    use.recalled?.added.includes(column.name) && ["new", "new"],
    singles[column.name] && ["telling", "singles people out"],
  ].filter(Boolean);
  const reasonOf = (column) => {
    const guessed = use.roles[column.name] === column.suggested_role || use.roles[column.name] === "hidden-weight";
    return guessed && column.reason !== "might be known to others" ? column.reason : null;
  };

  const view = [
    h("h2", { tabindex: -1 }, "What could others know about these people?"),
    h("p", { class: "quiet" }, "The roles are guesses. Blur whatever a neighbour or an employer could know."),
    recalledNotice(use),
    plans(use, found),
    columnTable(use, found, roles, { marks, reasonOf, withKinds: true }),
    keyPanel(use, found.report),
    h("h3", null, "The risk today"),
    !blurs && fault({ error: "No column is blurred, so there is nothing to hide people by. Choose at least one" }),
    ready && [progress("publish-review"), fault(review), today && risk(today), doubts(review, fixesFor(use, found)), warnings(review, ["reading"], (fix) => fixOf(use, fix))],
  ];
  return [view, today && !doubtsOf(review).length];
}
