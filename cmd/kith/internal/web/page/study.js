// A study: several files with one key, so that their pseudonyms and shifted dates agree.

import { needsKey, setRole, withRole } from "./choices.js";
import { button, field, h, notice } from "./dom.js";
import { picker } from "./file.js";
import { fault, fixButtons } from "./results.js";
import { changed, forget, need, state } from "./state.js";

const study = () => (state.study ??= { released: [] });

export const hasKey = (use) => !needsKey(use) || Boolean(study().key);
export const keyFiles = (use) => (needsKey(use) && study().key ? { "key-file": [study().key.id] } : {});

const keyLink = () => study().keyRun && h("a", { id: "download-key", class: "button", href: `runs/${study().keyRun}/key`, download: true }, "Download the key");

// linkOffer says that a file loses its id, and how to keep the link.
function linkOffer(use, { columns, rows }) {
  const ids = columns.filter((column) => column.identifier && !column.missing && column.distinct === rows);
  const id = withRole(use, "person")[0] ?? ids.find((column) => use.roles[column.name] === "drop")?.name;
  return id && notice("",
    h("p", null, `${id} is left out, so this release cannot be joined with other files about the same people.`),
    fixButtons("link", [["Keep the link by a pseudonym", () => setRole(use, id, "pseudonym")]]));
}

export function keyPanel(use, report) {
  if (!needsKey(use)) return linkOffer(use, report);
  const making = study().making && need("study-key", { kind: "key", file: use.file.id });
  if (making?.key) {
    Object.assign(study(), { key: making.key, keyRun: making.id, making: false });
    forget("study-key");
    changed();
  }

  const set = (changes) => () => {
    Object.assign(study(), changes);
    changed();
  };
  const own = picker("key", use, (file) => Object.assign(study(), { key: file, keyRun: null }));
  return h("div", { id: "study" }, study().key
    ? notice("", h("p", null, `This file gets the key ${study().key.name}. Keep it secret, and keep it: next month's files join this one only with the same key.`),
      h("div", { class: "row" }, keyLink(), button("other-key", "Use another key", set({ key: null, keyRun: null, released: [] }))))
    : notice("doubt", h("p", null, "Pseudonyms and shifted dates need the study's secret key."),
      h("div", { class: "row" }, button("make-key", "Make a new key", set({ making: true })), field("Or choose the one that you have", own)), fault(making)));
}

// studyFiles lists the releases that share the key, the given one among them.
export function studyFiles(use, run) {
  if (!needsKey(use)) return null;
  const released = study().released;
  const at = released.findIndex((file) => file.name === run.downloads.output);
  released[at < 0 ? released.length : at] = { name: run.downloads.output, id: run.id };

  return [
    h("h3", null, "The files of this study"),
    h("p", { class: "quiet" }, "Each is safe alone. A reader can join them, so keep what others may know, such as age and sex, in one of them. How many rows a person has is not hidden."),
    h("div", { class: "row", id: "study-files" },
      released.map((file) => h("a", { class: "button", href: `runs/${file.id}/output`, download: true }, file.name)), keyLink()),
  ];
}
