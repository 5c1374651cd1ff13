// The role of each column, for a table of any width.

import { setRole } from "./choices.js";
import { button, count, field, h, select, table } from "./dom.js";
import { changed } from "./state.js";
import { kinds } from "./words.js";

// A table with more columns gets a filter, and a way to change many at once.
const fewColumns = 8;
const sharedRoles = ["qi", "sensitive", "keep", "drop", "shift"];

function bars(values) {
  const most = Math.max(1, ...values.map((bar) => bar.rows));
  const words = values.map((bar) => `${bar.label}: ${count(bar.rows)}`);
  const rectangles = values.map((bar, i) => {
    const height = Math.max(1, (22 * bar.rows) / most);
    return h("rect", { x: 8 * i, y: 22 - height, width: 6.5, height, rx: 1 }, h("title", null, words[i]));
  });
  return h("svg", { class: "bars", width: 80, height: 22, role: "img", "aria-label": words.join("; ") }, rectangles);
}

// matches takes any part of a name or a label, or a pattern such as Q*.
function matches(use, column) {
  const text = (use.filter ?? "").trim().toLowerCase();
  const pattern = new RegExp(`^${text.replace(/[.+^${}()|[\]\\]/g, "\\$&").replaceAll("*", ".*").replaceAll("?", ".")}$`);
  const named = [column.name, column.label ?? ""].some((name) => name.toLowerCase().includes(text) || pattern.test(name.toLowerCase()));
  return named && (!use.showing || use.roles[column.name] === use.showing);
}

function tools(use, columns, labels) {
  const shown = () => columns.filter((column) => matches(use, column));
  const label = () => `Give ${shown().length === columns.length ? "all" : "these"} ${count(shown().length)} the role`;
  // The rows are hidden in place, since drawing anew would take the focus from the field.
  const filter = ({ target }) => {
    use.filter = target.value;
    columns.forEach((column, i) => (document.getElementById(`role-${i}`).closest("tr").hidden = !matches(use, column)));
    document.getElementById("many").previousSibling.textContent = label();
  };
  const show = (role) => {
    use.showing = role;
    changed();
  };
  const giveAll = (role) => {
    for (const column of role ? shown() : []) setRole(use, column.name, role);
    use.showing = "";
    changed();
  };

  const inUse = Object.entries(labels).map(([role, text]) => [role, text, columns.filter((column) => use.roles[column.name] === role).length]);
  const present = Object.fromEntries(inUse.filter(([, , n]) => n).map(([role, text, n]) => [role, `${text} (${count(n)})`]));
  const shared = Object.fromEntries(Object.entries(labels).filter(([role]) => sharedRoles.includes(role)));
  return h("div", { class: "fields" },
    field("Find columns", h("input", { id: "filter", type: "search", placeholder: "part of a name, or Q*", value: use.filter ?? "", oninput: filter })),
    field("Show", select({ id: "showing" }, { "": "All roles", ...present }, use.showing ?? "", show)),
    field(label(), select({ id: "many" }, { "": "Choose…", ...shared }, "", giveAll)));
}

// columnTable takes, for each role, its name and perhaps what it does. Marks gives short remarks on a column.
export function columnTable(use, found, roles, { marks = () => [], reasonOf = () => null, withKinds = false } = {}) {
  if (use.reading.layout) return h("p", null, "Each line is one person, and their items together can single them out.");
  const labels = Object.fromEntries(Object.entries(roles).map(([role, [label]]) => [role, label]));
  const columns = found.report.columns;

  const rows = columns.map((column, i) => {
    const choose = (role) => {
      setRole(use, column.name, role);
      changed();
    };
    const retype = (kind) => {
      use.kinds[column.name] = kind;
      changed();
    };
    const role = use.roles[column.name];
    const kind = { text: "category" }[use.kinds?.[column.name]] ?? use.kinds?.[column.name] ?? column.kind;
    const facts = `${count(column.distinct)} values` + (column.missing ? `, ${count(column.missing)} missing` : "");
    const values = found.samples?.[column.name]?.join(" · ");
    return h("tr", { hidden: !matches(use, column) },
      h("th", { scope: "row" }, column.name, marks(column).map(([style, text]) => h("span", { class: `mark ${style}` }, text)), h("small", null, column.label ?? facts)),
      h("td", { class: "samples", title: values }, bars(found.distributions?.[column.name] ?? []), h("small", null, values)),
      h("td", null, withKinds ? select({ id: `kind-${i}`, "aria-label": `Kind of ${column.name}` }, kinds, kind, retype) : kinds[kind]),
      h("td", null, select({ id: `role-${i}`, class: `role-${role}`, "aria-label": `Role of ${column.name}` }, labels, role, choose), h("small", null, reasonOf(column))));
  });

  const inUse = Object.entries(roles).filter(([role, [, effect]]) => effect && Object.values(use.roles).includes(role));
  return [
    columns.length > fewColumns && tools(use, columns, labels),
    table("Columns", "columns", ["Column", "Values", "Kind", "Role"], rows),
    inUse.length > 0 && h("dl", { class: "legend", id: "legend" }, inUse.map(([, [label, effect]]) => [h("dt", null, label), h("dd", null, effect)])),
    (use.filter || use.showing) && h("div", { class: "row" }, button("unfilter", "Show all columns", () => {
      Object.assign(use, { filter: "", showing: "" });
      changed();
    })),
  ];
}
