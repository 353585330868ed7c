import { existsSync, readFileSync } from "node:fs";
import { ExtData } from "@msgpack/msgpack";
import { CodecFactory, MessagePack, rubyTypes, Time } from "packrail";
import { describe, expect, test } from "vitest";
import { expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { classes } from "../../support/shop.js";
import { fromHex, publicFile, toHex, valueFrom, vectors } from "../../support/vectors.js";

const types = [...rubyTypes, ...Object.values(classes)];

describe.each([
  ["paquito", 1],
  ["paquito0", 0],
] as const)("%s", (format, formatVersion) => {
  const rows = vectors("values").filter((row) => row[format]);
  const exact = CodecFactory.build(types, { exact: true, formatVersion });
  const plain = CodecFactory.build(types);

  test.each<any>(rows)("$name", (row) => {
    const value = valueFrom(row.value, { classes });
    expectSame(exact.load(fromHex(row[format])), value);
    expectSame(plain.load(fromHex(row[format])), valueFrom(row.value, { classes, exact: false }));
    expect(toHex(exact.dump(value))).toBe(row[format]);
  });

  test("survives damage", () =>
    expectSurvivesDamage(
      exact.load,
      rows.map((row) => fromHex(row[format])),
      5000,
    ));
});

const suite = publicFile("msgpack-test-suite.json");

test.skipIf(!existsSync(suite))("the public MessagePack test suite", () => {
  const cases: any[] = Object.values(JSON.parse(readFileSync(suite, "utf8"))).flat();
  expect(cases.length).toBeGreaterThan(80);
  for (const { msgpack, ...described } of cases) {
    const { bignum, binary, timestamp, ext } = described;
    let value: unknown = Object.values(described)[0];
    if (bignum) value = described.number ?? BigInt(bignum);
    if (binary !== undefined) value = fromHex(binary);
    if (timestamp)
      value =
        timestamp[1] % 1e6 ? Time.at(timestamp[0], timestamp[1]) : new Date(timestamp[0] * 1000 + timestamp[1] / 1e6);
    if (ext) value = new ExtData(ext[0], fromHex(ext[1]));
    for (const coder of ext ? [MessagePack] : [MessagePack, CodecFactory.build()]) {
      for (const hex of msgpack) expectSame(coder.load(fromHex(hex)), value);
    }
    expect(msgpack.map((hex) => hex.replaceAll("-", ""))).toContain(toHex(MessagePack.dump(value)));
  }
});
