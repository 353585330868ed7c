import type { BytesLike, Coder } from "./coder.js";

/** One thing that a payload can hold and that its reader has to know. It never holds a secret. */
export interface Fact {
  readonly kind: "version" | "type" | "class" | "shape" | "dictionary" | "key" | "context";
  /** Such as `2` for a version or key, `User` for a class, and `User(id, name)` for a struct's shape. */
  readonly name: string;
  /** The Standard Schema that a version's data has. */
  readonly schema?: unknown;
  /** The class whose instances a type, class or shape is about. */
  readonly type?: object;
  /** For a named struct's shape: the stored fields without which it does not load. */
  readonly required?: readonly string[];
}

export interface InnerCoderDescription {
  /** The coder as the user gave it, which may have no description. */
  readonly coder: object;
  /** The version whose payloads it takes, in a versioned coder. */
  readonly version?: number;
  /** No dump goes through it. */
  readonly onlyReads?: boolean;
  /** What it would be given to load from the outer coder's payload, or undefined if nothing. By default, that payload. */
  readonly payloadIn?: (payload: unknown) => unknown;
}

/** A coder whose payloads name their version. */
export interface Versioned {
  /** The version that `dump` writes. */
  readonly currentVersion: number;
  /** A payload's version, known to this coder or not, without decoding the rest. */
  readonly versionOf: (payload: BytesLike | string) => number;
}

/** What a coder tells `migrate`, the check and the command about itself. Other installed copies read it, so it only grows. */
export interface Description {
  /** The coder's public name, such as `chain` or `Zlib`. */
  readonly name: string;
  /** Set where a coder turns bytes into bytes that depend on the runtime, on chance or on a secret. */
  readonly role?: "compressor" | "cipher";
  /** What its own dumps can hold, apart from what its inner coders add. */
  readonly writes?: readonly Fact[];
  /** What its own loads know, which includes all that it writes. */
  readonly reads?: readonly Fact[];
  /** Set where its own payloads name a version or key. Those of its inner coders are found through `inner`. */
  readonly versioned?: Versioned;
  /** In the order of a dump, or of the table. */
  readonly inner?: readonly InnerCoderDescription[];
  /** The same combinator around other coders, one for each of `inner`. */
  readonly withInner?: (coders: readonly object[]) => Coder<unknown, unknown>;
}

/** A registered symbol is the same in every installed copy of the package. */
const DESCRIPTION: unique symbol = Symbol.for("packrail.description");

type Describe = () => Description | undefined;

interface Described {
  readonly dump?: unknown;
  readonly load?: unknown;
  readonly [DESCRIPTION]?: { readonly dump: unknown; readonly load: unknown; readonly describe: Describe };
}

/** Gives a coder, whose `dump` and `load` are already set, its description. Nothing is worked out until it is asked for. */
export function described<Target extends object>(coder: Target, describe: Describe): Target {
  const { dump, load } = coder as Described;
  return Object.assign(coder, { [DESCRIPTION]: { dump, load, describe } });
}

/** The description of a combinator that hands its payloads to one coder as they are. `wrap` builds it around another. */
export function around(name: string, coder: object, wrap: (coder: never) => object): Describe {
  return () => ({ name, inner: [{ coder }], withInner: ([other]) => wrap(other as never) as never });
}

/** Undefined for a coder of the user's own, also for a copy of one of ours in which a function was replaced. */
export function descriptionOf(coder: unknown): Description | undefined {
  const { dump, load, [DESCRIPTION]: own } = Object(coder) as Described;
  return own && own.dump === dump && own.load === load ? own.describe() : undefined;
}
