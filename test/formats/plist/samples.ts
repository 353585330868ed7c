import fc from "fast-check";
import { Time } from "packrail";
import { Plist, Uid } from "packrail/plist";
import { bytes, text, treeOf, wideInteger } from "../../support/arbitraries.js";
import { fromHex } from "../../support/vectors.js";

export const binary = Plist.with({ format: "binary" });
export const ascii = Plist.with({ format: "ascii" });
export const flavours = { xml: Plist, binary, ascii } as Record<string, any>;

export const utf8 = (source: string) => new TextEncoder().encode(source);
export const plist = (body: string) => `<plist version="1.0">${body}</plist>`;

/** A binary list of these objects in hex, with references of one byte. The first is the root. */
export function binaryList(objects: string[], offsets?: number[]): Uint8Array {
  const hex = (value: number, size: number) => value.toString(16).padStart(size * 2, "0");
  const compact = objects.map((object) => object.replaceAll(" ", ""));
  const starts = offsets ?? compact.map((_, i) => 8 + compact.slice(0, i).join("").length / 2);
  const body = `62706c6973743030${compact.join("")}`;
  const table = starts.map((start) => hex(start, 4)).join("");
  return fromHex(`${body}${table}${hex(0x0401, 8)}${hex(starts.length, 8)}${hex(0, 8)}${hex(body.length / 2, 8)}`);
}

export function isForbiddenInXml(char: string): boolean {
  return (char < " " && !"\t\n\r".includes(char)) || char === "\ufffe" || char === "\uffff";
}

export const wholeSeconds = fc.integer({ min: -2_000_000_000, max: 8_000_000_000 }).map((seconds) => Time.at(seconds));

/** What every flavour holds, given a way to write control characters. */
export const commonData = treeOf([
  fc.boolean(),
  fc.maxSafeInteger(),
  fc.double(),
  wideInteger,
  text,
  bytes,
  wholeSeconds,
  fc.nat().map((index) => new Uid(index)),
]);

export const keyedArchive = {
  $archiver: "NSKeyedArchiver",
  $objects: ["$null", { $class: new Uid(3), "NS.objects": [new Uid(2)] }, "item", { $classname: "NSArray" }],
  $top: { root: new Uid(1) },
  $version: 100_000,
};
