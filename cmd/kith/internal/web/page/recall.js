// The choices of an earlier release: from its config file, or from the file before this one.

import { adopt, readingNames, releaseSettings, rolesIn } from "./choices.js";
import { button, field, h, list, notice } from "./dom.js";
import { picker } from "./file.js";
import { fault } from "./results.js";
import { changed, forget, need, progress } from "./state.js";
import { settingName } from "./words.js";

// carried is what the next file takes over from this one.
export function carried(use) {
  if (!use.roles || !use.reviewed) return use.earlier;
  const settings = releaseSettings(use);
  for (const name of ["skip-rows", "accept", "fold", "layout"]) delete settings[name];
  return { from: use.file.name, settings, columns: Object.keys(use.roles), files: [] };
}

export function configField(use) {
  const run = use.config && need("publish-config", { kind: "config", file: use.file.id, files: { config: [use.config.id] } });
  if (run?.recalled && use.applied !== run.id) {
    const { settings, gone, files } = run.recalled;
    for (const name of readingNames.filter((each) => settings[each])) use.reading[name] = settings[name];
    if (settings.layout?.[0] === "baskets") use.reading.layout = settings.layout;
    Object.assign(use, { applied: run.id, roles: null, earlier: { from: use.config.name, settings, columns: [...Object.keys(rolesIn(settings)), ...gone], files } });
    changed();
  }
  return [
    h("div", { class: "fields" }, field("Last time's config file, if any", picker("config", use, (file) => (use.config = file)))),
    progress("publish-config"),
    fault(run),
  ];
}

// recall lays the earlier choices over the guesses, and notes which columns are new or gone.
export function recall(use, columns) {
  const names = columns.map((column) => column.name);
  const earlier = use.earlier;
  use.recalled = null;
  if (!earlier || !use.config && !names.some((name) => earlier.columns.includes(name))) return;

  const single = { person: ["person", "pseudonym"], "sample-weight": ["sample-weight", "hidden-weight"], household: ["household"] };
  for (const [setting, roles] of Object.entries(single)) {
    if (!names.includes(earlier.settings[setting]?.[0])) continue;
    for (const name of names) if (roles.includes(use.roles[name])) use.roles[name] = "drop";
  }
  adopt(use, earlier.settings, columns);

  use.recalled = { added: names.filter((name) => !earlier.columns.includes(name)), gone: earlier.columns.filter((name) => !names.includes(name)) };
}

export function recalledNotice(use) {
  if (!use.recalled) return null;
  const { added, gone } = use.recalled;
  const start = () => {
    forget("publish-config");
    Object.assign(use, { earlier: null, config: null, roles: null });
    changed();
  };
  return h("div", { id: "recalled" }, notice(added.length ? "doubt" : "",
    h("p", null, `The choices are those of ${use.earlier.from}.`, !added.length && !gone.length && " The columns are the same."),
    added.length > 0 && h("p", null, h("strong", null, "New, so check their roles: "), list(added), "."),
    gone.length > 0 && h("p", null, h("strong", null, "Gone: "), list(gone), "."),
    use.earlier.files.length > 0 && h("p", null, `It also names files, which you must choose again: ${list(use.earlier.files.map(settingName))}.`),
    h("div", { class: "row" }, button("forget", "Start from kith's guesses", start))));
}
