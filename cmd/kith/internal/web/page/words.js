// The page's own words for roles, settings and faults. It shows no flags.

// Each role has its name in a menu, and what then happens to the column.
export const roles = {
  qi: ["Blur: others may know it", "Made the same for each class of look-alikes."],
  sensitive: ["Publish: it is private", "Published as it is. kith counts for whom it can be read off their class."],
  keep: ["Publish: nobody knows it", "Published as it is. That is safe only if nobody can know it."],
  drop: ["Leave out", "Not in the release."],
  person: ["The person: leave out", "Counts people and not rows. Not in the release, so nothing joins to it."],
  pseudonym: ["The person: pseudonym", "Counts people, and is replaced by a pseudonym that joins the files of a study."],
  link: ["Another id: pseudonym", "Replaced by a pseudonym, which is the same in each file of a study."],
  shift: ["Dates: shift", "All dates of a person move by one secret number of days, so intervals stay."],
  "sample-weight": ["Sampling weight: publish", "Measures the risk, and is published as it is."],
  "hidden-weight": ["Sampling weight: leave out", "Measures the risk. Not in the release."],
  household: ["The household: leave out", "Measures the risk of households. Not in the release."],
  item: ["The person's item", "Published if the person's whole class shares it."],
};

export const kinds = {
  quantity: "Quantity", code: "Code", category: "Category", date: "Date", timestamp: "Date and time", time: "Time of day",
};

const settingNames = {
  k: "People who look alike (k)", l: "Different sensitive values (l)", t: "Distance from the whole table's mix (t)",
  qi: "Blur", sensitive: "Publish: it is private", keep: "Publish: nobody knows it", drop: "Leave out", person: "The person",
  "max-risk": "Highest risk", "max-average-risk": "Average risk", "max-global-risk": "Global risk", "sample-weight": "Sampling weight",
  weight: "Columns to keep more of", rule: "Fixed rules", recode: "Recoding", type: "Kind", missing: "Texts that mean no value",
  skip: "Lines above the header", fold: "Columns in which case does not matter", "key-file": "The study's key", top: "Groups to list",
};

export const settingName = (name) => settingNames[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("-", " ");

// plain puts the page's names in place of any flags that a message from the library has.
export const plain = (text) => text.replace(/(?<![\w-])(?:--([a-z][a-z-]*)|-(k))\b/g, (_, name, k) => `“${settingName(name ?? k)}”`);

// faultText words an error, with the settings that would mend it.
export function faultText(run) {
  const names = new Set(run?.fault?.fixes?.map((fix) => `“${settingName(fix.action)}”`));
  return run?.error && plain(run.error) + (names.size ? `. See ${[...names].join(" or ")}` : "");
}

// asNumber takes a decimal comma, as in 0,09, for a point.
export const asNumber = (text) => text.trim().replace(/^(\d*),(\d+\s*%?)$/, "$1.$2");
