// Prints the names for which `import` and `require` disagree, among the entry points in its arguments.
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const result = { compared: 0, different: [] };
for (const entry of process.argv.slice(2)) {
  const [required, imported] = [require(entry), await import(entry)];
  for (const name of Object.keys({ ...required, ...imported })) {
    result.compared++;
    if (required[name] !== imported[name]) result.different.push(name);
  }
}
console.log(JSON.stringify(result));
