// The first step of every use: a file, and how it was read.

import { button, count, field, folded, h, notice, problem, sentence, setting, table } from "./dom.js";
import { changed, forgetAll, need, progress, upload } from "./state.js";

export function takeFile(use, name, file) {
  forgetAll(name);
  for (const key of Object.keys(use)) delete use[key];
  Object.assign(use, { file, step: 1, reading: {}, files: {} });
}

function picker(id, use, take) {
  const onchange = async ({ target }) => {
    if (!target.files.length) return;
    use.uploadError = null;
    use.uploading = target.files[0].name;
    changed();
    await upload(target.files[0]).then(take, (error) => (use.uploadError = error.message));
    use.uploading = null;
    changed();
  };
  return h("input", { id, type: "file", onchange });
}

// otherFile is a field for a setting that names a file, perhaps for one column.
export function otherFile(use, name, label, column) {
  const key = column ? `${name}=${column}` : name;
  const chosen = use.files[key];
  const remove = () => {
    delete use.files[key];
    changed();
  };
  const control = chosen
    ? button(`file-${key}`, `Remove ${chosen.name}`, remove)
    : picker(`file-${key}`, use, (file) => (use.files[key] = file));
  return field(label, control);
}

export function request(use, kind, settings, format) {
  const files = {};
  for (const [key, file] of Object.entries(use.files)) {
    const [name, column] = key.split(/=(.*)/s);
    (files[name] ??= []).push(column ? `${column}=${file.id}` : file.id);
  }
  return { kind, file: use.file.id, settings: { ...use.reading, ...settings }, files, format };
}

export function inspection(use, name) {
  return use.file && need(`${name}-inspect`, { kind: "inspect", file: use.file.id, settings: use.reading });
}

export const isRead = (found) => found && !found.running && !found.error && !found.questions;

const answers = {
  "type number": "It marks thousands", "type decimal-comma": "It marks decimals",
  "date-order dmy": "The day comes first", "date-order mdy": "The month comes first",
  "no-header ": "The first row is data", "header ": "It names the columns", "skip 1": "Skip the first row",
};

function question(use, { cause: text, fixes }, number) {
  const choices = fixes.map((fix) => ({ ...fix, label: answers[`${fix.action} ${fix.value}`] ?? fix.value }));
  const choose = ({ action: name, column, value }) => () => {
    use.reading[name] = name === "type" ? [...(use.reading.type ?? []), `${column}=${value}`] : [value || "true"];
    use.roles = null;
    changed();
  };
  return notice("doubt", h("p", null, text),
    h("div", { class: "row" }, choices.map((choice, i) => button(`answer-${number}-${i}`, choice.label, choose(choice)))));
}

function readingOptions(use) {
  const again = () => {
    use.roles = null;
    changed();
  };
  const option = (name, label, more) => setting(use.reading, name, label, { changed: again, ...more });
  return folded("reading", "Read it another way", h("div", { class: "fields" },
    option("separator", "Separator", { placeholder: "detected" }),
    option("encoding", "Encoding", { placeholder: "detected" }),
    option("skip", "Lines above the header", { placeholder: "detected" }),
    option("missing", "Texts that mean no value", { placeholder: "NA, ?, NULL", list: true }),
    option("fold", "Columns in which case does not matter", { list: true }),
    option("layout", "A line is", { choices: { "": "a row of a table", baskets: "one person's list of items" } })));
}

export function fileStep(use, name, detailed) {
  const found = inspection(use, name);
  const title = use.uploading ? `Taking in ${use.uploading}…` : use.file?.name ?? "Drop a file here, or choose one";
  const hint = use.file ? "Drop or choose another file to start again" : "CSV, Excel, Parquet, SQLite, Stata, SPSS or SAS";
  const drop = h("label", { class: use.file ? "drop filled" : "drop" },
    h("strong", null, title), h("small", null, hint), picker("file", use, (file) => takeFile(use, name, file)));
  const report = found?.report;
  return [
    drop,
    problem(use.uploadError),
    progress(`${name}-inspect`),
    found?.questions?.map((asked, number) => question(use, asked, number)) ?? problem(found?.error),
    report && h("p", { id: "read-as" }, `Read as ${report.format}: ${count(report.rows)} rows, ${count(report.columns.length)} columns.`),
    detailed && !found?.questions && report?.notes.map((note) => notice("", h("p", null, sentence(note)))),
    detailed && found?.before && table("The first rows", "cells", found.before[0],
      found.before.slice(1).map((cells) => cells.map((cell) => h("td", null, cell)))),
    use.file && readingOptions(use),
  ];
}
