import { runChecks } from "./checks.mjs";

export default {
  async test() {
    console.log(JSON.stringify(await runChecks({ hasNode: false })));
  },
};
