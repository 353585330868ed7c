// What packrail/cache stores: entries, and the leases and tag records that it keeps for itself.

import { hasSignature, splitEntry } from "../../cache/entry-layout.js";
import { loadString } from "../../core/text/decoding.js";
import type { StepOf } from "../code/steps.js";
import { around, CERTAIN, type Explain, type Finding, failed } from "./finding.js";
import { hosted } from "./hosts.js";
import { layerOf } from "./layers.js";

type Parts = ReturnType<typeof splitEntry>;

const CACHE: StepOf<"host"> = { kind: "host", name: "Cache" };

/** A fetch with `lock` puts a lease in the key while it computes, around whatever the key held. */
function asLease(bytes: Uint8Array, { body, expiresAt }: Parts, inside: Explain): Finding {
  const layer = layerOf("cacheLease", bytes, { detail: "a fetch is computing this key" });
  if (body.length > 0) return around(layer, [], inside(body), { confidence: CERTAIN, covered: body });
  const bookkeeping = "This is a lease on a key that has no value yet";
  return { layers: [layer], steps: [CACHE], confidence: CERTAIN, entry: { expiresAt, version: null }, bookkeeping };
}

/** A tag's record is a token. The journal of invalidated tags is a token, a count and checksums. */
function asRecord(bytes: Uint8Array, { body, expiresAt }: Parts): Finding {
  const bookkeeping = body.includes(0x20)
    ? "This is the cache's own list of the tags that were lately invalidated"
    : "This is the cache's own record of a tag, whose entries are served while they have the same token";
  return {
    layers: [layerOf("cacheRecord", bytes)],
    steps: [CACHE],
    confidence: CERTAIN,
    entry: { expiresAt, version: null },
    value: loadString(body),
    bookkeeping,
  };
}

function asEntry(bytes: Uint8Array, parts: Parts, inside: Explain): Finding {
  const { format = 1, expiresAt, version, raw, body, tags, keptFor } = parts;
  const inner: Finding = raw
    ? { layers: [layerOf("raw", body)], steps: [], confidence: CERTAIN, value: loadString(body) }
    : inside(body);
  const layer = layerOf("cacheEntry", bytes, { detail: `format ${format}` });
  const entry = {
    expiresAt,
    version,
    ...(keptFor && { staleSeconds: keptFor }),
    ...(tags && { tags: Array.from(tags, ([name, token]) => ({ name, token })) }),
  };
  return hosted(layer, { ...CACHE, entryFormat: format }, inner, { entry });
}

/** The signature is one byte, so a broken header counts only at the very start of a payload. */
export function explainCached(bytes: Uint8Array, inside: Explain, isOutermost: boolean): Finding | undefined {
  if (!hasSignature(bytes)) return undefined;
  let parts: Parts;
  try {
    parts = splitEntry(bytes);
  } catch (error) {
    return isOutermost ? failed(layerOf("cacheEntry", bytes), CACHE, error, bytes, CERTAIN) : undefined;
  }
  if (parts.lease !== undefined) return asLease(bytes, parts, inside);
  // Counters and raw strings are always in format 1.
  return parts.raw && parts.format === 2 ? asRecord(bytes, parts) : asEntry(bytes, parts, inside);
}
