// The rows of a trial release beside those of the input, a page at a time.

import { button, count, h, table } from "./dom.js";
import { call, changed } from "./state.js";

const pageRows = 8; // as the server sends them
let shown = {};

function load(run, from) {
  if (shown.id === run.id && shown.from === from) return;
  const asked = (shown = { ...(shown.id === run.id ? shown : {}), id: run.id, from });
  call(`runs/${run.id}/rows?from=${from}`).then((rows) => {
    Object.assign(asked, rows);
    changed();
  }, () => {});
}

export function beforeAndAfter(use, run) {
  const total = run.report.rows;
  const from = Math.max(0, Math.min(use.firstRow ?? 0, total - 1));
  load(run, from);
  const { before, after } = shown;
  if (!after) return null;

  const rows = after.slice(1).map((cells, r) => cells.map((cell, c) => {
    const old = before[r + 1]?.[before[0].indexOf(after[0][c])];
    return h("td", { title: cell }, cell === old ? cell : [h("del", null, old || "(blank)"), h("ins", null, cell || "(blank)")]);
  }));
  const go = (row) => {
    use.firstRow = row;
    changed();
  };
  return [
    h("h3", null, "Your rows, before and after"),
    table("Rows before and after", "cells", after[0], rows),
    h("div", { class: "row" },
      button("rows-back", "Previous", () => go(from - pageRows), { disabled: from === 0 }),
      button("rows-next", "Next", () => go(from + pageRows), { disabled: from + pageRows >= total }),
      h("label", null, "From row ", h("input", { id: "first-row", type: "number", min: 1, max: total, value: from + 1, onchange: (event) => go(Number(event.target.value) - 1 || 0) }), ` of ${count(total)}`)),
  ];
}
