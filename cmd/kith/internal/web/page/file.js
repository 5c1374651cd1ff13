// The first step of every use: a file, and how it was read.

import { button, count, field, folded, h, notice, problem, sentence, setting, table } from "./dom.js";
import { fault, warnings } from "./results.js";
import { changed, forgetAll, need, progress, upload } from "./state.js";

export function takeFile(use, name, file) {
  forgetAll(name);
  for (const key of Object.keys(use)) delete use[key];
  Object.assign(use, { file, step: 1, reading: {}, files: {} });
}

export function picker(id, use, take) {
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
  return notice("doubt", h("p", null, sentence(text)),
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

function exampleButton(use, take) {
  const load = async () => {
    const file = new File([await (await fetch("example.csv")).blob()], "example-staff.csv");
    await upload(file).then(take, (error) => (use.uploadError = error.message));
    changed();
  };
  return h("p", { class: "quiet" }, "No file at hand? ", button("example", "Try a synthetic staff survey", load));
}

export function fileStep(use, name, { detailed, beside, take = (file) => takeFile(use, name, file) } = {}) {
  const found = inspection(use, name);
  const title = use.uploading ? `Taking in ${use.uploading}…` : use.file?.name ?? "Drop a file here, or choose one";
  const hint = use.file ? "Drop or choose another file to start again" : "CSV, Excel, Parquet, SQLite, Stata, SPSS or SAS";
  const report = found?.report;
  return [
    h("label", { class: use.file ? "drop filled" : "drop" }, h("strong", null, title), h("small", null, hint), picker("file", use, take)),
    !use.file && exampleButton(use, take),
    problem(use.uploadError),
    progress(`${name}-inspect`),
    found?.questions?.map((asked, number) => question(use, asked, number)) ?? fault(found),
    report && h("p", { id: "read-as" }, `Read as ${report.format}: ${count(report.rows)} rows, ${count(report.columns.length)} columns.`),
    detailed && report && !found.questions && warnings(found, ["near_spellings"]),
    detailed && found?.before && table("The first rows", "cells", found.before[0],
      found.before.slice(1).map((cells) => cells.map((cell) => h("td", null, cell)))),
    beside,
    use.file && readingOptions(use),
  ];
}
