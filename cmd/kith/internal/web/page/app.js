import { button, problem, replace } from "./dom.js";
import { audit, compare, groups } from "./examine.js";
import { takeFile } from "./file.js";
import { publish } from "./publish.js";
import { call, changed, onChange, state } from "./state.js";

const uses = { publish: ["Publish", publish], audit: ["Audit", audit], compare: ["Compare", compare], groups: ["Find groups", groups] };
const main = document.getElementById("main");

function draw() {
  const links = Object.entries(uses).map(([name, [label]]) => {
    const open = () => {
      state.use = name;
      changed();
    };
    return button(`use-${name}`, label, open, { "aria-current": state.use === name && "page" });
  });
  const use = state[state.use];
  replace(document.getElementById("uses"), links);
  replace(main, uses[state.use][1](use));
  if (use.moved) main.querySelector("h2").focus();
  use.moved = false;
}

// A file that misses the field must not take the place of the page.
for (const name of ["dragover", "drop"]) {
  window.addEventListener(name, (event) => event.target.type === "file" || event.preventDefault());
}

try {
  const { file } = await call("start");
  for (const name of Object.keys(uses)) {
    if (!state[name]) takeFile((state[name] = {}), name, file);
    state[name].uploading = null;
  }
  onChange(draw);
  changed();
} catch (error) {
  replace(main, problem(error.message));
}
