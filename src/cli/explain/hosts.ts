// What packrail/cache and the adapters put around a payload.

import { hasSignature, splitEntry } from "../../cache/entry-layout.js";
import { parseStrictBase64 } from "../../core/text/base64.js";
import { loadString } from "../../core/text/decoding.js";
import { type Fields, isPlainObject } from "../../values/hash.js";
import { JAVASCRIPT_TYPES } from "../code/codec.js";
import type { HostName, Step } from "../code/steps.js";
import { around, CERTAIN, type Explain, type Finding, failed } from "./finding.js";
import { type Layer, type LayerKind, layerOf } from "./layers.js";

/** A host's default coder has JavaScript's types, even where this value needs none of them. */
function withDefaultTypes(step: Step): Step {
  if (step.kind !== "codec" || step.needs.types.length > 0) return step;
  return { ...step, needs: { ...step.needs, types: [JAVASCRIPT_TYPES] } };
}

function hosted(layer: Layer, name: HostName, inner: Finding, more: Partial<Finding>): Finding {
  const steps = inner.steps.map(withDefaultTypes);
  return around(layer, [{ kind: "host", name }], { ...inner, steps }, { confidence: CERTAIN, ...more });
}

/** The signature is one byte, so a broken header counts only at the very start of a payload. */
export function explainCacheEntry(bytes: Uint8Array, inside: Explain, isOutermost: boolean): Finding | undefined {
  if (!hasSignature(bytes)) return undefined;
  const layer = layerOf("cacheEntry", bytes);
  let parts: ReturnType<typeof splitEntry>;
  try {
    parts = splitEntry(bytes);
  } catch (error) {
    return isOutermost ? failed(layer, { kind: "host", name: "Cache" }, error, bytes, CERTAIN) : undefined;
  }
  const { expiresAt, version, raw, body } = parts;
  const inner: Finding = raw
    ? { layers: [layerOf("raw", body)], steps: [], confidence: CERTAIN, value: loadString(body) }
    : inside(body);
  return hosted(layer, "Cache", inner, { entry: { expiresAt, version } });
}

function adapterFor(beside: Fields): [kind: LayerKind, host: HostName] | undefined {
  const names = Object.keys(beside);
  if (names.every((name) => name === "expires")) return ["keyv", "keyvOptions"];
  if (names.join() === "cookie") return ["session", "sessionSerializer"];
  return names.includes("logicalExpiration") ? ["bentocache", "bentocacheSerializer"] : undefined;
}

/** JSON, already read, whose `packrail` member holds a payload in Base64. */
export function asEnvelope(bytes: Uint8Array, json: Finding, inside: Explain): Finding | undefined {
  if (json.layers[0].kind !== "json" || !isPlainObject(json.value)) return undefined;
  const { packrail, ...envelope } = json.value;
  const adapter = adapterFor(envelope);
  const body = typeof packrail === "string" ? parseStrictBase64(packrail) : undefined;
  if (!adapter || !body?.length) return undefined;
  const [kind, host] = adapter;
  const inner = inside(body);
  const { value } = inner;
  const isSession = host === "sessionSerializer" && isPlainObject(value);
  const hasFields = Object.keys(envelope).length > 0;
  const more = hasFields ? { envelope, enveloped: isSession ? { ...envelope, ...value } : { value, ...envelope } } : {};
  return hosted(layerOf(kind, bytes), host, inner, more);
}
