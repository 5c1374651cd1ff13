// What every use shows of a finished run.

import { button, h, notice, sentence } from "./dom.js";
import { changed } from "./state.js";

export const doubtsOf = (run) => run?.warnings?.filter((warning) => warning.doubt) ?? [];

// doubts gives each doubt its cause, and buttons that settle it.
export function doubts(use, run, fixes = () => []) {
  return doubtsOf(run).map((doubt, i) => {
    const accept = () => (use.accept = [...(use.accept ?? []), doubt.column || doubt.code]);
    const buttons = [...fixes(doubt), ["I have looked, and it is fine", accept]].map(([label, settle], j) =>
      button(`settle-${i}-${j}`, label, () => {
        settle();
        changed();
      }));
    return notice("doubt", h("p", null, h("strong", null, "Doubt: "), doubt.cause, "."), h("div", { class: "row" }, buttons));
  });
}

export function warnings(run, except = []) {
  const shown = run?.warnings?.filter((warning) => !warning.doubt && !except.includes(warning.code));
  return shown?.map((warning) => notice("", h("p", null, sentence(warning.message))));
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
