import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import {
  CodecFactory,
  ConditionalCompressor,
  chain,
  Json,
  migrate,
  Objectives,
  rubyTypes,
  SingleBytePrefixVersion,
  TypedStruct,
  upgrading,
  Yaml,
  Zlib,
} from "packrail";
import { Cache, CacheEntry, CacheEntryCoder } from "packrail/rails";
import { FileStore } from "packrail/stores";

const fromProject = (path: string): Buffer => readFileSync(new URL(`../${path}`, import.meta.url));

/** The top-level entries of a JSON or YAML file. Without one, the packages in the project's own lock file. */
function readRecords(file: string | undefined): [string, unknown][] {
  const document = file
    ? (/\.ya?ml$/i.test(file) ? Yaml : Json).load(readFileSync(resolve(process.env.INIT_CWD ?? "", file)))
    : (Json.load(fromProject("package-lock.json")) as { packages: unknown }).packages;
  const records =
    document instanceof Map
      ? [...document]
      : typeof document === "object"
        ? Object.entries(document ?? {})
        : [["value", document]];
  if (records.length === 0) throw new Error(`${file} has no records`);
  return records.map(([name, data]) => [String(name), data]);
}

async function main(folder: string): Promise<void> {
  const records = readRecords(process.argv[2]);

  console.log("1. Cache entries that Ruby's Paquito wrote");
  const paquito = chain(CacheEntryCoder, CodecFactory.build(rubyTypes));
  const recorded = Json.load(fromProject("test/fixtures/ruby/cache-entries.json")) as {
    format: string;
    payload: string;
  }[];
  for (const { payload } of recorded.filter(({ format }) => format.startsWith("chain")).slice(0, 2)) {
    const { value, expiresAt } = paquito.load(Buffer.from(payload, "hex"));
    console.log("  ", value, expiresAt ? `until ${new Date(expiresAt * 1000).toISOString()}` : "");
  }

  // JSON refuses what it would lose, such as YAML's dates and symbols. Records that hold those start out as YAML.
  const text = new Objectives().suitable(records, "readable") ? Json : Yaml;
  console.log(
    `\n2. Version 0: ${records.length} records on disk as ${text === Json ? "JSON" : "YAML, since JSON cannot hold them"}`,
  );
  const store = new FileStore(folder);
  const version0 = chain(CacheEntryCoder, text);
  const oldCache = new Cache(store, { coder: new SingleBytePrefixVersion(0, { 0: version0 }) });
  for (const [i, [name, data]] of records.entries()) await oldCache.write(["records", i], { name, content: { data } });

  console.log("\n3. Version 1 is deployed: typed structs, MessagePack and compression");
  class Item extends TypedStruct("Item", { name: String, content: Object }) {}
  const coder = new SingleBytePrefixVersion(1, {
    0: upgrading(version0, (old) => new CacheEntry(new Item(old.value as Item), old)),
    1: chain(CacheEntryCoder, CodecFactory.build([...rubyTypes, Item]), new ConditionalCompressor(Zlib, 256)),
  });
  const cache = new Cache(store, {
    coder,
    onUnreadable: (key, error) => console.log(`   ${key} is unreadable: ${error.message}`),
  });
  const last = (await cache.read(["records", records.length - 1])) as Item;
  console.log("   An old record reads as an", last.constructor.name, "named", JSON.stringify(last.name));

  console.log("\n4. The old records are rewritten");
  const report = await migrate(store, coder, {
    onProblem: (_, error) => console.log(`   One stays at version 0: ${error.message}`),
  });
  console.log(
    `   ${report.rewritten} of ${report.scanned} rewritten: ${report.bytesBefore} bytes before, ${report.bytesAfter} after`,
  );

  console.log("\n5. A damaged entry becomes a miss");
  await store.set("records/0", ((await store.get("records/0")) as Uint8Array).subarray(0, 9));
  console.log("   fetch gives:", await cache.fetch(["records", 0], () => "a freshly computed value"));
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
