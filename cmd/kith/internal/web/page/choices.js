// What the user has chosen for a release, to and from the settings of the command.

const optionNames = ["recode", "effort", "l", "l-kind", "c", "t", "weight", "rule", "preset", "mask", "max-shift", "max-suppressed", "seed", "keep-order"];
export const readingNames = ["separator", "encoding", "skip", "missing", "header", "no-header", "table", "sheet", "date-order"];
export const targetNames = ["max-risk", "max-average-risk", "max-global-risk", "k"];
const published = ["qi", "sensitive", "keep", "shift"];

export const withRole = (use, ...roles) => Object.keys(use.roles).filter((name) => roles.includes(use.roles[name]));
export const isTable = (use) => !use.reading.layout && !withRole(use, "item").length;
export const needsKey = (use) => withRole(use, "pseudonym", "link", "shift").length > 0;

// assigned splits COLUMN=VALUE.
function assigned(text) {
  const at = text.lastIndexOf("=");
  return [text.slice(0, at), text.slice(at + 1)];
}

// rolesIn gives the role of each column that some settings name.
export function rolesIn(settings) {
  const roles = {};
  for (const role of ["qi", "sensitive", "keep", "drop", "person", "household", "item"]) {
    for (const name of settings[role] ?? []) roles[name] = role;
  }
  for (const name of settings["sample-weight"] ?? []) roles[name] = roles[name] === "drop" ? "hidden-weight" : "sample-weight";
  for (const name of settings.pseudonym ?? []) roles[name] = roles[name] === "person" ? "pseudonym" : "link";
  for (const name of settings["shift-dates"] ?? []) roles[name] = "shift";
  return roles;
}

// adopt takes the choices of some settings. A column that they do not name keeps its role, or is left out.
export function adopt(use, settings, columns) {
  const roles = rolesIn(settings);
  const names = columns.map((column) => column.name);
  use.roles = Object.fromEntries(names.map((name) => [name, roles[name] ?? use.roles?.[name] ?? "drop"]));
  use.kinds = { ...use.kinds, ...Object.fromEntries((settings.type ?? []).map(assigned).filter(([name]) => names.includes(name))) };
  use.accept = (settings.accept ?? []).filter((entry) => names.includes(entry) || /^[a-z]+(_[a-z]+)+$/.test(entry));
  use.options = Object.fromEntries(optionNames.filter((name) => settings[name]).map((name) => [name, settings[name]]));
  use.kept = { ...use.kept, ...Object.fromEntries(["skip-rows", "fold", "date-order"].filter((name) => settings[name]).map((name) => [name, settings[name]])) };
  use.target = targetNames.find((name) => settings[name]) ?? "k";
  use.amount = settings[use.target]?.[0] ?? "5";
  use.floor = use.target === "k" ? null : settings.k;
}

// setRole also takes a role that only one column can have from the column that had it.
export function setRole(use, name, role) {
  const alone = [["person", "pseudonym"], ["sample-weight", "hidden-weight"], ["household"], ["item"]].find((roles) => roles.includes(role));
  for (const other of alone ? withRole(use, ...alone) : []) use.roles[other] = "drop";
  use.roles[name] = role;
}

function withoutEmpty(settings) {
  return Object.fromEntries(Object.entries(settings).filter(([, values]) => values?.length));
}

// roleSettings words the roles as the command's settings. It names every column, so that a saved config does too.
export function roleSettings(use) {
  if (use.reading.layout) return {};
  const person = withRole(use, "person", "pseudonym");
  if (!isTable(use)) return withoutEmpty({ layout: ["pairs"], person, item: withRole(use, "item") });
  return withoutEmpty({
    qi: withRole(use, "qi"), sensitive: withRole(use, "sensitive"), keep: withRole(use, "keep"),
    drop: withRole(use, "drop", "hidden-weight"), person,
    "sample-weight": withRole(use, "sample-weight", "hidden-weight"), household: withRole(use, "household"),
    pseudonym: withRole(use, "pseudonym", "link"), "shift-dates": withRole(use, "shift"),
  });
}

// releaseSettings leaves out what no longer applies, such as the rule of a column that has since been left out.
export function releaseSettings(use, target = { [use.target]: [use.amount], k: use.floor ?? (use.target === "k" ? [use.amount] : null) }) {
  const types = Object.entries({ ...Object.fromEntries((use.reading.type ?? []).map(assigned)), ...use.kinds });
  const common = { ...use.kept, ...use.reading, ...roleSettings(use), accept: use.accept, ...target };
  if (!isTable(use)) return withoutEmpty({ ...common, effort: use.options.effort });

  const roleOf = (text) => use.roles[assigned(text)[0]] ?? (/[*?:]/.test(assigned(text)[0]) ? "keep" : "drop");
  const fits = (rule) => published.includes(roleOf(rule)) && !(roleOf(rule) === "qi" && /=(cap|floor):/.test(rule));
  const misspelt = (text) => !use.recalled && !(assigned(text)[0] in use.roles);
  const protects = withRole(use, "sensitive").length > 0;
  return withoutEmpty({
    ...common, ...use.options,
    type: types.map(([name, kind]) => `${name}=${kind}`),
    rule: use.options.rule?.filter((rule) => fits(rule) || misspelt(rule)),
    weight: use.options.weight?.filter((weight) => roleOf(weight) === "qi" || misspelt(weight)),
    mask: use.options.mask?.filter((name) => use.roles[name] === "qi"),
    l: protects ? use.options.l : null,
    t: protects ? use.options.t : null,
    "max-shift": withRole(use, "shift").length ? use.options["max-shift"] : null,
  });
}

// fixOf returns the label and the action of a button for one fix of a doubt, or null if only the user can do it.
export function fixOf(use, { action, column, value }) {
  const give = (label, role) => [label, () => setRole(use, column, role)];
  const add = (settings, name, ...values) => (settings[name] = [...(settings[name] ?? []), ...values]);
  if (!column && !value) return null;
  switch (action) {
    case "drop": return give(`Leave ${column} out`, use.roles[column] === "sample-weight" ? "hidden-weight" : "drop");
    case "qi": return give(`Blur ${column}`, "qi");
    case "person": return give(`${column} names the person`, "person");
    case "pseudonym": return give(`Publish ${column} as a pseudonym`, "pseudonym");
    case "shift-dates": return give(`Shift ${column} too`, "shift");
    case "pairs": return ["Read it as pairs", () => (setRole(use, column, "person"), setRole(use, value, "item"))];
    case "fold": return ["Merge these spellings", () => add(use.kept, "fold", column)];
    case "skip-rows": return ["Leave these rows out", () => add(use.kept, "skip-rows", ...value.split(","))];
    case "rule": return value && [`Cut it off at ${value.split(":")[1]}`, () => add(use.options, "rule", `${column}=${value}`)];
    case "recode": return ["Use typical values", () => (use.options.recode = [value])];
    case "accept": return ["I have looked, and it is fine", () => add(use, "accept", column || value)];
    default: return null;
  }
}
