// What a conversion would lose, and the conversion that loses it.

import { PackError } from "../core/errors.js";
import { quote, typeName, USE_A_CODEC, within } from "../core/failures.js";
import { YamlTagged } from "../formats/yaml/index.js";
import { equal } from "../values/equality/equal.js";
import { type Fields, isHash } from "../values/hash.js";
import { Inert } from "../values/inert.js";
import type { Finding } from "./explain/finding.js";
import type { FormatCoder } from "./formats.js";
import { simplify } from "./simplify.js";
import { UnknownClass } from "./unknown-values.js";

/** Names the first place where two values differ. */
function difference(before: unknown, after: unknown, depth = 0): PackError {
  const comparable = depth < 50 && typeName(before) === typeName(after) && (Array.isArray(before) || isHash(before));
  for (const [key, item] of comparable ? Object.entries(before as object) : []) {
    const other = (after as Fields)[key];
    if (!equal(item, other))
      return within(difference(item, other, depth + 1), Array.isArray(before) ? Number(key) : key) as PackError;
  }
  const [was, is] = [before, after].map((value) =>
    isHash(value) && typeName(value) === "Object" ? "plain object" : typeName(value),
  );
  return new PackError(`This ${was} would come back ${was === is ? "changed" : `as a ${is}`}`);
}

/** Why the format cannot keep the value, or undefined if it can. */
function lossIn({ dump, load }: FormatCoder, value: unknown): string | undefined {
  try {
    const back = load(dump(value));
    if (equal(back, value)) return undefined;
    const { message, path } = difference(value, back);
    return path ? `${message} (at ${path})` : message;
  } catch (error) {
    return (error as Error).message.replace(USE_A_CODEC, "");
  }
}

/** As much of the value as the format takes. */
export function dumpLossily(coder: FormatCoder, value: unknown): string | Uint8Array {
  const takes = (part: unknown): boolean => {
    try {
      return coder.dump([part]) !== undefined;
    } catch {
      return false;
    }
  };
  return coder.dump(takes(value) ? value : simplify(value, takes));
}

/** The value and all that it holds, each once. */
function partsOf(root: unknown): unknown[] {
  const seen = new Set<unknown>([root]);
  for (const value of seen) {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    for (const part of value instanceof Map || value instanceof Set ? value : Object.values(value)) seen.add(part);
  }
  return [...seen];
}

/** The names of the stored classes and tags among a value's parts, up to a few. */
function storedNames(parts: readonly unknown[]): string[] {
  const names = new Set<string>();
  for (const part of parts) {
    if (part instanceof Inert || part instanceof UnknownClass) names.add(part.className);
    if (part instanceof YamlTagged) names.add(part.tag);
  }
  return [...names].slice(0, 10).map(quote);
}

/** Why the target cannot keep the value as it is, if it cannot. */
export function valueLoss(target: FormatCoder, value: unknown, { layers }: Finding): string | undefined {
  const loss = lossIn(target, value);
  if (!loss) return undefined;
  const parts = partsOf(value);
  const names = storedNames(parts);
  const bytes = parts.find((part) => part instanceof Uint8Array);
  const mayBeText = layers.at(-1)?.kind === "marshal" && bytes && lossIn(target, [bytes]);
  return (
    loss +
    (names.length > 0 ? `; the value has instances of ${names.join(", ")}` : "") +
    (mayBeText ? "; if it is text from Ruby 1.8, add --strings text" : "")
  );
}

/** What the payload holds that is no part of its value. */
export function lossesAround({ discarded, entry, envelope, enveloped }: Finding): string[] {
  const dropsEntry = entry && (entry.expiresAt !== null || entry.version !== null);
  return [
    ...(discarded ? [`Loading discards ${discarded}`] : []),
    ...(dropsEntry ? ["The cache entry's expiry and version would be dropped"] : []),
    ...(entry?.tags?.length ? ["The cache entry's tags would be dropped"] : []),
    ...(envelope && !enveloped
      ? [`The message's ${Object.keys(envelope).join(" and ").replace("expires", "expiry")} would be dropped`]
      : []),
  ];
}
