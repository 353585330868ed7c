// Adopts the cache over stored JSON, and shrinks that with a trained dictionary: npm start, or npm start -- FILE
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CodecFactory, Compact, chain, Gzip, Json, Lz4, migrate, trainDictionary, Yaml, Zlib } from "packrail";
import { Cache } from "packrail/cache";
import { rubyTypes } from "packrail/ruby";
import { FileStore } from "packrail/stores";

const file = process.argv[2];
const isYaml = /\.ya?ml$/i.test(file ?? "");
const text = isYaml ? Yaml : Json;
// YAML can hold values that JavaScript lacks, such as a date with no time.
const codec = isYaml ? CodecFactory.build(rubyTypes) : Compact;

/** The top-level values of the user's file, or else GitHub's example payloads for its webhooks. */
function readRecords(): unknown[] {
  if (!file) {
    const events: { examples: unknown[] }[] = createRequire(import.meta.url)("@octokit/webhooks-examples");
    return events.flatMap(({ examples }) => examples);
  }
  const document = text.load(readFileSync(resolve(process.env.INIT_CWD ?? "", file)));
  if (typeof document !== "object") return [document];
  const records = document instanceof Map ? [...document.values()] : Object.values(document ?? {});
  if (records.length === 0) throw new Error(`${file} has no records`);
  // A list is often wrapped, as in { "rows": [...] }.
  return records.length === 1 && Array.isArray(records[0]) && records[0].length > 0 ? records[0] : records;
}

function compressorFor(samples: unknown[]): typeof Zlib {
  try {
    return Zlib.with({ dictionary: trainDictionary(samples.map(codec.dump)) });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    console.log(`   There is no dictionary: ${error.message}`);
    return Zlib;
  }
}

function showSize(label: string, records: unknown[], dump: (record: unknown) => string | Uint8Array): void {
  const total = records.reduce((sum: number, record) => sum + Buffer.byteLength(dump(record)), 0);
  console.log(`   ${label.padEnd(16)}${(total / records.length).toFixed(0).padStart(7)} bytes a record`);
}

async function main(folder: string): Promise<void> {
  const records = readRecords();
  const format = isYaml ? "YAML" : "JSON";

  console.log(`1. A service has ${records.length} records in its store, as plain ${format}`);
  const store = new FileStore(folder);
  for (const [i, record] of records.entries()) await store.set(`shop:records/${i}`, Buffer.from(text.dump(record)));

  console.log("\n2. A dictionary is trained on half of them, and measured on the other half");
  const coder = chain(codec, compressorFor(records.filter((_, i) => i % 2 === 1)));
  const unseen = records.filter((_, i) => i % 2 === 0);
  showSize(format, unseen, text.dump);
  showSize(`Gzipped ${format}`, unseen, chain(text, Gzip).dump);
  showSize("Packrail, Lz4", unseen, chain(codec, Lz4).dump);
  showSize("Packrail, zlib", unseen, coder.dump);

  console.log("\n3. The cache reads what is stored already, and keeps the types of what it writes");
  const cache = new Cache(store, {
    namespace: "shop",
    coder,
    legacy: text,
    onError: (error, { key }) => console.log(`   onError is told that ${key} is unreadable: ${error.message}`),
  });
  const hits = await cache.readMulti(records.map((_, i) => ["records", i]));
  console.log(`   ${hits.size} of ${records.length} old records are hits`);
  await cache.write("visit", { at: new Date(0), pages: new Set(["/", "/cart"]) });
  console.log("   A new one comes back as", await cache.read("visit"));
  await cache.delete("visit");

  console.log("\n4. The old records are rewritten in place");
  const report = await migrate(cache, { onProblem: (_, error) => console.log(`   One is left: ${error.message}`) });
  console.log(
    `   ${report.rewritten} of ${report.scanned} rewritten: ${report.bytesBefore} bytes before, ${report.bytesAfter} after`,
  );

  console.log("\n5. A damaged entry is a miss, and the request goes on");
  await store.set("shop:records/0", ((await store.get("shop:records/0")) as Uint8Array).subarray(0, 12));
  console.log("   fetch gives", await cache.fetch(["records", 0], () => "a freshly computed value"));
}

const folder = mkdtempSync(join(tmpdir(), "packrail-example-"));
try {
  await main(folder);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
