// Each tab keeps its own choices and the ids of its runs, so a reload takes up where it was.

import { button, h } from "./dom.js";

const storageKey = location.pathname;
export const state = JSON.parse(sessionStorage.getItem(storageKey)) ?? { use: "publish", runs: {} };

const statuses = {}; // of the runs, by name
const waiting = {}; // the latest request for each name
let draw = () => {};
let scheduled = false;

export function onChange(listener) {
  draw = listener;
}

// changed draws a moment later, so that a click which took the focus from a field still finds its button.
export function changed() {
  sessionStorage.setItem(storageKey, JSON.stringify(state));
  if (scheduled) return;
  scheduled = true;
  setTimeout(function attempt() {
    if (document.querySelector("button:active, summary:active")) return setTimeout(attempt, 30);
    scheduled = false;
    draw();
  });
}

export async function call(path, body) {
  const response = await fetch(path, body === undefined ? {} : { method: "POST", body }).catch(() => {
    throw new Error("kith is not running any more; start kith ui again");
  });
  const text = await response.text();
  if (!response.ok) throw new Error(text.trim());
  return text && JSON.parse(text);
}

export const upload = (file) => call(`files?name=${encodeURIComponent(file.name)}`, file);

export const status = (name) => statuses[name];
export const succeeded = (name) => statuses[name] && !statuses[name].running && !statuses[name].error;

// need starts a run under a name, unless the same request has been made there. It returns what is known so far.
export function need(name, request) {
  const body = JSON.stringify(request);
  if (waiting[name]?.body !== body) {
    const known = state.runs[name]?.body === body ? state.runs[name].id : null;
    if (!known) forget(name);
    waiting[name] = { body };
    statuses[name] = { running: true, step: "starting", done: 0 };
    follow(name, waiting[name], known);
  }
  return statuses[name];
}

export function stop(name) {
  if (state.runs[name]) call(`runs/${state.runs[name].id}/stop`, "").catch(() => {});
}

export function forget(name) {
  if (state.runs[name]) call(`runs/${state.runs[name].id}/discard`, "").catch(() => {});
  delete state.runs[name];
  delete statuses[name];
  delete waiting[name];
}

export function forgetAll(prefix) {
  for (const name of Object.keys({ ...state.runs, ...statuses })) if (name.startsWith(prefix)) forget(name);
}

async function follow(name, asked, id) {
  let now;
  try {
    id ??= (await call("runs", asked.body)).id;
    if (waiting[name] !== asked) return void call(`runs/${id}/stop`, "");
    state.runs[name] = { id, body: asked.body };
    sessionStorage.setItem(storageKey, JSON.stringify(state));
    for (let pause = 40; (now = await call(`runs/${id}`)).running && waiting[name] === asked; pause = Math.min(400, pause * 1.5)) {
      statuses[name] = now;
      showProgress(name, now);
      await new Promise((resume) => setTimeout(resume, pause));
    }
  } catch (error) {
    now = { error: error.message };
  }
  if (waiting[name] !== asked) return;
  statuses[name] = now;
  changed();
}

// showProgress changes only the bar, so that nothing moves under the pointer.
function showProgress(name, now) {
  const row = document.getElementById(`progress-${name}`);
  if (!row) return;
  row.querySelector("span").textContent = now.step;
  if (now.done > 0) row.querySelector("progress").value = now.done;
}

export function progress(name, stoppable) {
  const now = statuses[name];
  return now?.running && h("div", { class: "row", id: `progress-${name}` },
    h("progress", { "aria-label": "Progress", value: now.done || null }),
    h("span", { class: "quiet" }, now.step),
    stoppable && button("stop", "Stop", () => stop(name)));
}
