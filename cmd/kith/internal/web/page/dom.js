// Elements are only ever made here, and text only ever becomes a text node, so no cell can act as markup.

import { asNumber, plain } from "./words.js";

const svgTags = new Set(["svg", "g", "rect", "line", "polyline", "circle", "text", "title"]);

export function h(tag, attributes, ...children) {
  const element = svgTags.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child === 0 || child));
  return element;
}

export const count = (n) => n.toLocaleString("en-US");
export const percent = (share) => `${Number((100 * share).toPrecision(3))}%`;
export const list = (names, most = 12) => names.slice(0, most).join(", ") + (names.length > most ? ` and ${count(names.length - most)} more` : "");
export const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");

export function button(id, label, onclick, attributes) {
  return h("button", { id, type: "button", onclick, ...attributes }, label);
}

export function notice(kind, ...children) {
  return h("div", { class: `notice ${kind}`, role: kind === "bad" ? "alert" : null }, children);
}

export function problem(text) {
  return text && notice("bad", h("p", null, plain(text)));
}

export function figures(pairs) {
  const items = pairs.filter(Boolean).map(([name, value]) => h("div", null, h("dt", null, name), h("dd", null, value)));
  return h("dl", { class: "figures" }, items);
}

export function table(label, kind, header, rows) {
  const head = h("thead", null, h("tr", null, header.map((name) => h("th", { scope: "col" }, name))));
  const body = h("tbody", null, rows.map((row) => (row instanceof Element ? row : h("tr", null, row))));
  const region = { class: `scroll ${kind}`, tabindex: 0, role: "region", "aria-label": label };
  return h("div", region, h("table", { class: kind }, head, body));
}

export function select(attributes, choices, value, change) {
  const options = Object.entries(choices).map(([key, label]) => h("option", { value: key, selected: key === value }, label));
  return h("select", { ...attributes, onchange: (event) => change(event.target.value) }, options);
}

export function field(label, control, hint) {
  return h("label", null, h("span", null, label), control, hint && h("small", null, hint));
}

// setting is a field for one setting of a command. With choices it is a list, and else a line of text.
export function setting(values, name, label, { choices, hint, placeholder, list: isList, changed }) {
  const id = `set-${name}`;
  const change = (text) => {
    if (text.trim() === "") delete values[name];
    else values[name] = isList ? text.split(",").map((part) => part.trim()) : [asNumber(text)];
    changed();
  };
  const value = (values[name] ?? []).join(", ");
  const control = choices
    ? select({ id }, choices, value, change)
    : h("input", { id, type: "text", value, placeholder, onchange: (event) => change(event.target.value) });
  return field(label, control, hint);
}

export function folded(id, summary, ...children) {
  return h("details", { id }, h("summary", { id: `${id}-summary` }, summary), children);
}

// replace swaps a view for a new one, and keeps the focus, what is being typed, what is unfolded, and how far tables are scrolled.
export function replace(parent, ...children) {
  const active = document.activeElement;
  const typed = active?.type === "text" && active.value !== active.defaultValue;
  if (typed && parent.contains(active) && !active.dataset.done) return;
  const open = [...parent.querySelectorAll("details[open]")].map((details) => details.id);
  const scrolled = [...parent.querySelectorAll("div.scroll[aria-label]")].map((box) => [box.ariaLabel, box.scrollLeft, box.scrollTop]);
  parent.replaceChildren(...children.flat().filter(Boolean));
  for (const [label, left, top] of scrolled) [...parent.querySelectorAll("div.scroll")].find((box) => box.ariaLabel === label)?.scrollTo(left, top);
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  if (active?.id) document.getElementById(active.id)?.focus({ preventScroll: true });
  if (active?.type === "search") document.getElementById(active.id)?.setSelectionRange(active.selectionStart, active.selectionEnd);
}

document.addEventListener("change", (event) => (event.target.dataset.done = "yes"), true);
