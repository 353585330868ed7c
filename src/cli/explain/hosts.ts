// What the adapters put around a payload.

import { parseStrictBase64 } from "../../core/text/base64.js";
import { type Fields, isPlainObject } from "../../values/hash.js";
import { JAVASCRIPT_TYPES } from "../code/codec.js";
import type { HostName, Step, StepOf } from "../code/steps.js";
import { around, CERTAIN, type Explain, type Finding } from "./finding.js";
import { type Layer, type LayerKind, layerOf } from "./layers.js";

/** A host's default coder has JavaScript's types, even where this value needs none of them. */
function withDefaultTypes(step: Step): Step {
  if (step.kind !== "codec" || step.needs.types.length > 0) return step;
  return { ...step, needs: { ...step.needs, types: [JAVASCRIPT_TYPES] } };
}

export function hosted(layer: Layer, host: StepOf<"host">, inner: Finding, more: Partial<Finding>): Finding {
  const steps = inner.steps.map(withDefaultTypes);
  return around(layer, [host], { ...inner, steps }, { confidence: CERTAIN, ...more });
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
  return hosted(layerOf(kind, bytes), { kind: "host", name: host }, inner, more);
}
