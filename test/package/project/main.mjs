import { runChecks } from "./checks.mjs";

runChecks({ hasNode: true }).then((result) => console.log(JSON.stringify(result)));
