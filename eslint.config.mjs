// The page's scripts. .ci/run installs ESLint outside the repository, and names that folder in KITH_NODE_MODULES.
import { createRequire } from "node:module";

const require = createRequire(`${process.env.KITH_NODE_MODULES}/`);

export default [
  require("@eslint/js").configs.recommended,
  { languageOptions: { globals: require("globals").browser } },
];
