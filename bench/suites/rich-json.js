import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import * as devalue from "devalue";
import { buildSync } from "esbuild";
import { Json, JsonSafe, RichJson } from "packrail";
import superjson from "superjson";
import { compare, printTable } from "../harness.js";
import { countries, webhooks } from "../real-data.js";

const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

/** As a program would hold the record: its times as dates, and its lists of names as sets. */
function withTypes(_, value) {
  if (typeof value === "string") return TIME.test(value) ? new Date(value) : value;
  const isNames = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "string");
  return isNames ? new Set(value) : value;
}

function workloads(reviver) {
  const [hooks, lands] = [webhooks(), countries()].map((rows) => JSON.parse(JSON.stringify(rows), reviver));
  const milestones = hooks.flatMap(({ milestone, issue }) => milestone ?? issue?.milestone ?? []);
  return [
    { name: "A milestone", records: milestones },
    { name: "A country", records: lands.filter((_, i) => i % 5 === 0) },
    { name: "A webhook", records: hooks.filter((_, i) => i % 8 === 0) },
    { name: "40 webhooks", value: hooks.filter((_, i) => i % 8 === 1).slice(0, 40) },
  ];
}

const ours = { name: "RichJson", ...RichJson };

compare("Records with dates and sets", workloads(withTypes), [
  ours,
  { name: "superjson", dump: superjson.stringify, load: superjson.parse },
  { name: "devalue", dump: (value) => devalue.stringify(value), load: (text) => devalue.parse(text) },
  // The floor for any format that is JSON: the same text, with no type noted or brought back.
  { name: "JSON alone", prepare: (record) => JsonSafe.dump(record), dump: JSON.stringify, load: JSON.parse },
]);

compare("Plain records", workloads(), [{ name: "Json", ...Json }, ours]);

function bundleRow(name, contents) {
  const stdin = { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const [file] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
  return [name, file.contents.length / 1000, gzipSync(file.contents).length / 1000];
}

printTable(
  "Browser bundles",
  ["Import", "Minified KB", "Gzipped KB"],
  [
    bundleRow("RichJson", 'export { RichJson } from "packrail"'),
    bundleRow("superjson", 'export { default } from "superjson"'),
    bundleRow("devalue", 'export { parse, stringify } from "devalue"'),
  ],
);
