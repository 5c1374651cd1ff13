// Loss against risk, with a point for each quick run.

import { h, percent } from "./dom.js";

const [left, right, top, bottom] = [54, 370, 24, 230];

// Each point has k, loss and risk. The risk runs along a log scale, from 1 in 2 down to 1 in 100.
export function chart(points, chosen, choose) {
  const lowest = Math.min(0.015, ...points.map((point) => point.risk / 1.2));
  const highest = Math.max(0.6, ...points.map((point) => point.risk));
  const most = Math.max(0.02, ...points.map((point) => point.loss));
  const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.25].find((size) => 4 * size >= most);
  const x = (risk) => left + ((right - left) * Math.log(risk / lowest)) / Math.log(highest / lowest);
  const y = (loss) => bottom - ((bottom - top) * loss) / (4 * step);
  const sorted = points.toSorted((a, b) => a.risk - b.risk);
  const marks = sorted.map((point) => h("g", {
    id: `point-${point.k}`,
    role: "button",
    tabindex: 0,
    "aria-pressed": String(point.k === chosen),
    "aria-label": `k = ${point.k}: risk ${percent(point.risk)}, loss ${percent(point.loss)}`,
    onclick: () => choose(point.k),
    onkeydown: (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose(point.k);
    },
  },
  h("circle", { cx: x(point.risk), cy: y(point.loss), r: 8 }),
  h("text", { x: x(point.risk) + 4, y: y(point.loss) - 14, "text-anchor": "middle" }, `k = ${point.k}`)));
  return h("div", null, h("svg", { class: "chart", viewBox: "0 0 390 276", role: "group", "aria-label": "Loss against risk" },
    [0, 1, 2, 3, 4].map((i) => [
      h("line", { x1: left, x2: right, y1: y(i * step), y2: y(i * step) }),
      h("text", { x: left - 8, y: y(i * step) + 4, "text-anchor": "end" }, percent(i * step)),
    ]),
    [0.02, 0.05, 0.1, 0.2, 0.5].map((risk) => h("text", { x: x(risk), y: bottom + 20, "text-anchor": "middle" }, percent(risk))),
    h("text", { x: (left + right) / 2, y: bottom + 41, "text-anchor": "middle" }, "highest risk of picking out a person"),
    h("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, "information lost"),
    h("polyline", { points: sorted.map((point) => `${x(point.risk)},${y(point.loss)}`).join(" ") }),
    marks));
}
