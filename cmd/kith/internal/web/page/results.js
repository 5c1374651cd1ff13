// What every use shows of a finished run.

import { button, h, notice, sentence } from "./dom.js";
import { changed } from "./state.js";
import { faultText, plain } from "./words.js";

export const doubtsOf = (run) => run?.warnings?.filter((warning) => warning.doubt) ?? [];

export const fault = (run) => run?.error && notice("bad", h("p", null, `${faultText(run)}.`));

// fixButtons takes pairs of a label and an action, and passes over the others.
export function fixButtons(id, fixes) {
  const buttons = fixes.filter(Boolean).map(([label, settle], i) => button(`${id}-${i}`, label, () => {
    settle();
    changed();
  }));
  return buttons.length > 0 && h("div", { class: "row" }, buttons);
}

// doubts gives each doubt its cause, and the buttons that settle it.
export function doubts(run, fixesOf) {
  return doubtsOf(run).map((doubt, i) => {
    const edits = doubt.fixes.filter((fix) => fix.action === "edit").map((fix) => ` ${sentence(fix.value)}`);
    return notice("doubt", h("p", null, h("strong", null, "Doubt: "), plain(doubt.cause), ".", edits), fixButtons(`settle-${i}`, fixesOf(doubt)));
  });
}

// warnings lists those that are no doubts. FixOf may give a button for a warning's first fix.
export function warnings(run, except = [], fixOf = () => null) {
  const shown = run?.warnings?.filter((warning) => !warning.doubt && !except.includes(warning.code)) ?? [];
  return shown.length > 0 && notice("", shown.map((warning, i) => {
    const [label, settle] = (warning.fixes[0] && fixOf(warning.fixes[0])) || [];
    const act = () => {
      settle();
      changed();
    };
    return h("p", null, sentence(plain(warning.cause)), label && button(`heed-${i}`, label, act));
  }));
}

export function downloads(run, labels, leading = true) {
  const links = Object.entries(labels).filter(([what]) => run.downloads?.[what]).map(([what, label], i) =>
    h("a", { id: `download-${what}`, class: leading && i === 0 ? "button primary" : "button", href: `runs/${run.id}/${what}`, download: true }, label));
  return h("div", { class: "row" }, links);
}

export function command(run) {
  return [h("h3", null, "The command that does the same"), h("pre", { id: "command" }, run.command)];
}

export function reportFrame(run) {
  return run.downloads?.report && h("iframe", { title: "The report", src: `runs/${run.id}/report?view`, sandbox: "allow-same-origin" });
}
