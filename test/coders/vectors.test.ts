import { inflateSync } from "node:zlib";
import {
  CodecFactory,
  CommentPrefixVersion,
  ConditionalCompressor,
  chain,
  Json,
  MessagePack,
  SingleBytePrefixVersion,
  SingleBytePrefixVersionWithStringBypass,
  Yaml,
  Zlib,
} from "packrail";
import { expect, test } from "vitest";
import { expectSame } from "../support/assertions.js";
import { fromHex, toHex, valueFrom, vectors } from "../support/vectors.js";

const scope = {
  CodecFactory,
  CommentPrefixVersion,
  ConditionalCompressor,
  chain,
  Json,
  MessagePack,
  SingleBytePrefixVersion,
  SingleBytePrefixVersionWithStringBypass,
  Yaml,
  Zlib,
};

/** Compressors differ in their bytes, so a zlib stream is compared by what it holds. */
const expanded = (hex: string) =>
  hex.replace(/^((?:..){0,2})(789c.*)/, (_, flags, stream) => `${flags} zlib ${toHex(inflateSync(fromHex(stream)))}`);

test.each<any>(vectors("coders"))("$coder matches Ruby (%#)", (row) => {
  const coder = new Function(...Object.keys(scope), `return ${row.coder}`)(...Object.values(scope));
  const value = valueFrom(row.value);
  const loaded = coder.load(fromHex(row.payload));
  expectSame(loaded instanceof Uint8Array ? Uint8Array.from(loaded) : loaded, value);
  // JavaScript has no ASCII strings, so that prefix is only read.
  expect(expanded(toHex(Buffer.from(coder.dump(value))))).toBe(expanded(row.payload.replace(/^fd/, "ff")));
});
