// Reads payloads with the app's own coders, which have its classes, dictionaries and keys.

import { castUnknown } from "../../core/cast.js";
import { descriptionOf } from "../../core/description.js";
import { watchLoad } from "../../core/load-notes.js";
import { parseStrictBase64 } from "../../core/text/base64.js";
import { coderOrCache } from "../../testing/check/formats.js";
import { UsageError } from "../command.js";
import { explainCached } from "../explain/cache.js";
import { explain } from "../explain/explain.js";
import { around, blocked, CERTAIN, type Finding, isOpen, unknownBytes } from "../explain/finding.js";
import { asEnvelope } from "../explain/hosts.js";
import { layerOf } from "../explain/layers.js";
import { explainValue } from "../explain/values.js";
import { textOf } from "../input/encodings.js";
import type { Reading } from "../input/payloads.js";
import type { AppFormat } from "./module.js";

interface Loader {
  readonly name: string;
  readonly load: (bytes: Uint8Array) => unknown;
}

async function loaderOf([name, format]: readonly [string, AppFormat]): Promise<Loader> {
  if (!format?.coder && !format?.cache) throw new UsageError(`The module gives no coder or cache for ${name}`);
  const given = await coderOrCache(name, format);
  const { inner = [], withInner } = (!format.coder && descriptionOf(given)) || {};
  return { name, load: castUnknown(withInner?.(inner.map(({ coder }) => coder)) ?? given).load };
}

function open(bytes: Uint8Array, loaders: readonly Loader[]): Finding {
  const reasons: string[] = [];
  const opened = loaders.flatMap(({ name, load }) => {
    try {
      return { name, ...watchLoad(() => load(bytes)) };
    } catch (error) {
      reasons.push(`${name}: ${Object(error).message ?? error}`);
      return [];
    }
  });
  const layer = layerOf("module", bytes);
  if (opened.length === 0) {
    const message = `No format of the module loads the payload (${reasons.join("; ")})`;
    return blocked(layer, { message, code: "MALFORMED" });
  }
  const { name, value, discarded } = opened.find((each) => !each.discarded) ?? opened[0];
  const others = opened.map((each) => each.name).filter((other) => other !== name);
  const detail = others.length > 0 ? `${name}; it also loads with --name ${others.join(" or ")}` : name;
  return { layers: [{ ...layer, detail }], steps: [], confidence: CERTAIN, value, discarded };
}

function read(bytes: Uint8Array, loaders: readonly Loader[]): Finding {
  const cached = explainCached(bytes, unknownBytes, true);
  if (cached?.bookkeeping) return cached;
  if (cached?.covered) return around(cached.layers[0], [], read(cached.covered, loaders));
  const bare = explainValue(bytes, {});
  const enveloped = bare && asEnvelope(bytes, bare, (body) => open(body, loaders));
  if (enveloped) return enveloped;
  const found = open(bytes, loaders);
  if (isOpen(found)) return { ...found, entry: entryIn(bytes) };
  // A text column's Base64 is not always told from other text, when only the app can open what it holds.
  const decoded = parseStrictBase64(textOf(bytes)?.trim() ?? "");
  const again = decoded?.length ? open(decoded, loaders) : found;
  return isOpen(again) ? again : found;
}

function entryIn(bytes: Uint8Array): Finding["entry"] {
  const { entry, array } = explain(bytes);
  return array ? undefined : entry;
}

export async function readingWith(formats: readonly (readonly [string, AppFormat])[]): Promise<Reading<Finding>> {
  const loaders = await Promise.all(formats.map(loaderOf));
  return { read: (bytes) => read(bytes, loaders), isWhole: isOpen, doubtsEncoding: true };
}
