// Runs in the browser, and writes its result into the page.
import * as root from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { EncryptedColumn, RailsCacheCoder, RailsCookies, RailsMessagePack } from "packrail/rails";
import { equal } from "../../src/values/equality/equal.js";
import released from "../fixtures/released.json";
import entries from "../fixtures/ruby/cache-entries.json";
import marshalRows from "../fixtures/ruby/marshal.json";
import messageRows from "../fixtures/ruby/messages.json";
import plistRows from "../fixtures/ruby/plist-v1x.json";
import psychRows from "../fixtures/ruby/psych-reads.json";
import values from "../fixtures/ruby/values.json";
import { NEEDS_NODE, written } from "../promises/written.js";
import { fromHex, toHex, valueFrom } from "../support/notation.js";
import { classes } from "../support/shop.js";

const failures: string[] = [];
let checks = 0;

function check(name: string, holds: () => boolean) {
  checks++;
  try {
    if (!holds()) failures.push(name);
  } catch (error) {
    failures.push(`${name}: ${error}`);
  }
}

const options = { exact: true, classes: Object.values(classes) };
const formats = {
  paquito: root.CodecFactory.build(root.rubyTypes, options),
  paquito0: root.CodecFactory.build(root.rubyTypes, { ...options, formatVersion: 0 }),
  railsMessagePack: RailsMessagePack.with(options),
  bytepack: Bytepack.with(options),
  marshal: Marshal.with(options),
  yaml: root.Yaml.with(options),
};

for (const row of values as any[]) {
  for (const [name, { dump, load }] of Object.entries<any>(formats).filter(([format]) => row[format])) {
    check(`${name} ${row.name}`, () => {
      const value = valueFrom(row.value, { classes });
      const comesBack =
        name === "marshal" || name === "yaml" ? equal(load(dump(value)), value) : toHex(dump(value)) === row[name];
      return comesBack && equal(load(name === "yaml" ? row[name] : fromHex(row[name])), value);
    });
  }
}
for (const { yaml, value } of psychRows) {
  // `exact` refuses to discard a repeated key's earlier value.
  const exact = yaml !== "a: 1\na: 2\n";
  check(yaml, () => equal(root.Yaml.with({ exact }).load(yaml), valueFrom(value, { exact })));
}
for (const row of marshalRows)
  check(row.name, () =>
    equal(
      formats.marshal.clone(formats.marshal.load(fromHex(row.payload))),
      formats.marshal.load(fromHex(row.payload)),
    ),
  );
for (const row of plistRows)
  check(row.name, () => toHex(Plist.with({ format: "binary" }).dump(Plist.load(fromHex(row.payload)))) === row.payload);
for (const row of entries.filter(({ format }) => format.startsWith("rails")))
  check(row.format, () => equal(RailsCacheCoder.load(fromHex(row.payload)).value, valueFrom(row.value)));
for (const [name, [coder, value]] of Object.entries(written).filter(([name]) => !NEEDS_NODE.includes(name))) {
  check(name, () => {
    const [now, then] = [coder.dump(value), fromHex(released[name])];
    return [now, typeof now === "string" ? new TextDecoder().decode(then) : then].every((payload) =>
      equal(coder.load(payload), value),
    );
  });
}
for (const { kind, name, secret, defaults, config, payload, value } of messageRows as any[]) {
  const opens = ({ dump, load }: any, stored: string) =>
    equal(load(stored), valueFrom(value)) && equal(load(dump(load(stored))), valueFrom(value));
  if (kind === "session" || name === "CBC, no metadata")
    check(name, () => opens(new RailsCookies(secret, { defaults }).encrypted(config.name), payload.split("=")[1]));
  if (name === "envelope encryption, compressed")
    check(name, () => opens(new EncryptedColumn(secret, config), payload));
}
// Node wrote the released payloads that opened above, and is to open these.
const protectedHere = ["random: Encrypted", "Signed"].map((name) => [
  name,
  toHex(written[name][0].dump(written[name][1])),
]);

check("a trained dictionary", () => {
  const texts = psychRows.map(({ yaml }) => yaml);
  const { dump, load } = root.chain(root.Utf8, root.Zlib.with({ dictionary: root.trainDictionary(texts) }));
  return texts.every((text) => load(dump(text)) === text);
});

let evalIsForbidden = false;
try {
  new Function("");
} catch {
  evalIsForbidden = true;
}
document.body.textContent = encodeURIComponent(
  JSON.stringify({ checks, protectedHere, failures, evalIsForbidden, hasBuffer: "Buffer" in globalThis }),
);
