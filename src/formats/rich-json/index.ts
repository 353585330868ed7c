// JSON that keeps types: each value stands in its own place, and a reserved member notes those that JSON would change.

import type { Coder, Format, TextCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { type LimitOptions, resolveLimits } from "../../core/limits.js";
import { defineFormat } from "../../core/options.js";
import { payloadText } from "../../core/text/decoding.js";
import { Json } from "../json/index.js";
import { textCoder } from "../shared/text-coder.js";
import { type TypeOptions, TypeTable } from "../shared/types/table.js";
import { typeFinder } from "./names.js";
import { Reader } from "./reader.js";
import { readText, writeText } from "./text.js";
import { Writer } from "./writer.js";

export interface RichJsonOptions extends TypeOptions, LimitOptions {}

/** What `JSON.stringify` writes and `JSON.parse` gives back unchanged. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [name: string]: JsonValue };

function buildText(options: RichJsonOptions): TextCoder {
  const limits = resolveLimits(options.limits);
  const table = new TypeTable("RichJson", options);
  const findType = typeFinder(table);
  // Notes are no levels of the value, so the reader counts the depth itself.
  const exactJson = Json.with({ limits: { maxDepth: Number.MAX_SAFE_INTEGER } });
  const coder: TextCoder = textCoder({
    dump: (value) => writeText(table, limits, value),
    load: (payload) => readText(findType, limits, exactJson, payloadText(payload)),
  });
  return described(coder, () => ({ name: "RichJson", ...table.facts() }));
}

function buildData(options: RichJsonOptions): Coder<unknown, JsonValue, unknown, unknown> {
  const limits = resolveLimits(options.limits);
  const table = new TypeTable("JsonSafe", options);
  const findType = typeFinder(table);
  const coder = textCoder<JsonValue, unknown>({
    dump: (value) => new Writer(table, limits, value, true).write() as JsonValue,
    load: (data) => new Reader(findType, limits.maxDepth, "given").read(data),
  });
  return described(coder, () => ({ name: "JsonSafe", ...table.facts() }));
}

/**
 * JSON text that keeps JavaScript's types, and that SQL and `JSON.parse` can still read.
 *
 * @example
 * ```ts
 * import { RichJson } from "packrail";
 *
 * const text = RichJson.dump({ id: 7, placedAt: new Date(0) });
 * JSON.parse(text).placedAt; // => "1970-01-01T00:00:00.000Z"
 * RichJson.load(text); // => { id: 7, placedAt: new Date(0) }
 * ```
 */
export const RichJson: Format<TextCoder, RichJsonOptions> = /* @__PURE__ */ defineFormat(
  ["types", "unlisted", "limits"],
  buildText,
);

/**
 * The same as `RichJson`, as plain data, for a library that calls `JSON.stringify` itself.
 *
 * @example
 * ```ts
 * import { JsonSafe } from "packrail";
 *
 * const sent = JSON.stringify(JsonSafe.dump({ tags: new Set(["new"]) }));
 * JsonSafe.load(JSON.parse(sent)); // => { tags: new Set(["new"]) }
 * ```
 */
export const JsonSafe: Format<
  Coder<unknown, JsonValue, unknown, unknown>,
  RichJsonOptions
> = /* @__PURE__ */ defineFormat(["types", "unlisted", "limits"], buildData);
