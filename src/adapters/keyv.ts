import type { InnerCoder } from "../coders/versions.js";
import type { UnpackError } from "../core/errors.js";
import { asUnpackError, isProgramFault } from "../core/failures.js";
import { checkOptionNames } from "../core/options.js";
import { Base64 } from "../formats/base64.js";
import { base64Coder, parseEnvelope } from "./envelope.js";

interface Envelope {
  readonly value?: unknown;
  readonly expires?: number | null | undefined;
}

/** Keyv 5 reads the first two, and Keyv 6 the third. */
export interface KeyvOptions {
  readonly serialize: (envelope: Envelope) => string;
  readonly deserialize: <Value>(text: string) => { value?: Value; expires?: number };
  readonly serialization: {
    readonly stringify: (envelope: unknown) => string;
    readonly parse: <Parsed>(text: string) => Parsed;
  };
}

/** Keyv's own JSON marks bytes and bigints with a colon, and doubles a string's leading colon. */
function reviveKeyvJson(_key: string, value: unknown): unknown {
  if (typeof value !== "string" || value[0] !== ":") return value;
  if (value.startsWith(":base64:")) return Base64.load(value.slice(8));
  return value.startsWith(":bigint:") ? BigInt(value.slice(8)) : value.slice(1);
}

/**
 * Keyv deletes what has expired, and the text may be another program's or a newer deploy's, so only a true expiry is
 * passed on. NaN is neither past nor future: Keyv keeps the entry, and its `has` is false.
 */
function miss(expires: unknown): Envelope {
  return { value: undefined, expires: typeof expires === "number" && expires < Date.now() ? expires : Number.NaN };
}

/**
 * Options that make Keyv store values through a coder, by default one with `javascriptTypes` that takes whatever Keyv's
 * own JSON does. The envelope stays JSON, because some of Keyv's stores look into it for the expiry.
 *
 * @example
 * ```ts
 * import { Keyv } from "keyv";
 * import { keyvOptions } from "packrail/adapters";
 *
 * const keyv = new Keyv({ store: new Map(), ...keyvOptions() });
 * await keyv.set("tags", new Set(["sale"]));
 * await keyv.get("tags"); // => new Set(["sale"])
 * ```
 */
export function keyvOptions(
  coder?: InnerCoder,
  options: { readonly onUnreadable?: (error: UnpackError) => void } = {},
): KeyvOptions {
  checkOptionNames(options, ["onUnreadable"]);
  const { dump, load } = base64Coder(coder);

  function stringify(envelope: unknown): string {
    const { value, expires } = envelope as Envelope;
    return JSON.stringify({
      packrail: value === undefined ? undefined : dump(value),
      expires,
    });
  }

  function parse<Parsed>(text: string): Parsed {
    let stored: Record<string, unknown> | undefined;
    try {
      stored = parseEnvelope(text);
      if (stored.packrail === undefined) return JSON.parse(text, reviveKeyvJson);
      return { value: load(stored.packrail), expires: stored.expires } as Parsed;
    } catch (error) {
      if (isProgramFault(error)) throw error;
      options.onUnreadable?.(asUnpackError(error));
      return miss(stored?.expires) as Parsed;
    }
  }

  return { serialize: stringify, deserialize: parse, serialization: { stringify, parse } };
}
