import { type CoderLike, castUnknown, type PayloadOf } from "../core/cast.js";
import type { BytesLike, Coder } from "../core/coder.js";
import type { Description, Fact, Versioned } from "../core/description.js";
import { PackError, UnsupportedCodec } from "../core/errors.js";
import { noteOtherVersion } from "../core/load-notes.js";
import { checkInteger, checkOptionNames } from "../core/options.js";

/** A coder that can sit behind a prefix: it dumps text or bytes, and loads bytes. */
export type InnerCoder = CoderLike<never, string | BytesLike, unknown, Uint8Array<ArrayBuffer>>;
export type Versions = Readonly<Record<number, InnerCoder>>;

export type { Versioned } from "../core/description.js";

export interface VersionOptions<Unprefixed> {
  /** The version that has no prefix, such as the plain JSON that was stored before there were versions. */
  readonly unprefixed?: Unprefixed;
}

/** What a versioned coder dumps. The unprefixed version's payload is its own coder's, so text stays text. */
export type VersionedPayload<Table, Current extends keyof Table, Unprefixed, Prefixed> = Current extends Unprefixed
  ? PayloadOf<Table[Current]>
  : Prefixed;

/** @internal A checked table of versions. */
export class VersionTable {
  readonly #coders: Coder<unknown, unknown>[] = [];
  readonly #given: [version: number, coder: object][];
  readonly #current: number;
  readonly unprefixed: number | undefined;

  constructor(current: number, coders: Versions, max: number, options: VersionOptions<number>) {
    checkOptionNames(options, ["unprefixed"]);
    this.#given = Object.entries(coders).map(([version, coder]) => [checkInteger("version", +version, 0, max), coder]);
    for (const [version, coder] of this.#given) this.#coders[version] = castUnknown(coder);
    for (const version of [current, options.unprefixed ?? current])
      if (typeof version !== "number" || !this.#coders[version])
        throw new RangeError(`No coder for version ${version}`);
    this.#current = current;
    this.unprefixed = options.unprefixed;
  }

  /** Whether a version is in the table, and is written behind a prefix. */
  isPrefixed(version: number): boolean {
    return version !== this.unprefixed && version in this.#coders;
  }

  /** Dumps with the current version's coder. A bare payload that would be read as another version is refused. */
  dumper(
    prefix: (payload: unknown) => unknown,
    looksPrefixed: (payload: unknown) => boolean,
  ): (value: unknown) => unknown {
    const { dump } = this.#coders[this.#current];
    if (this.#current !== this.unprefixed) return (value) => prefix(dump(value));
    return (value) => {
      const payload = dump(value);
      if (looksPrefixed(payload)) throw new PackError("The unprefixed payload starts like one of another version");
      return payload;
    };
  }

  load(version: number, payload: unknown): unknown {
    if (!this.#coders[version]) throw new UnsupportedCodec(`No coder for version ${version}`);
    if (version !== this.#current) noteOtherVersion();
    return this.#coders[version].load(payload);
  }

  /** `split` gives a payload's version and what that version's coder loads. `rebuild` takes another table. */
  describe(
    name: string,
    versioned: Versioned,
    split: (payload: unknown) => readonly [version: number, rest: unknown],
    rebuild: (coders: Versions, options: VersionOptions<number>) => object,
  ): Description {
    const { unprefixed } = this;
    const fact = (version: number): Fact => ({ kind: "version", name: `${version}` });
    return {
      name,
      versioned,
      writes: [fact(this.#current)],
      reads: this.#given.map(([version]) => fact(version)),
      inner: this.#given.map(([version, coder]) => ({
        coder,
        version,
        onlyReads: version !== this.#current,
        payloadIn(payload) {
          const [found, rest] = split(payload);
          return found === version ? rest : undefined;
        },
      })),
      withInner: (others) =>
        rebuild(Object.fromEntries(this.#given.map(([version], i) => [version, others[i] as InnerCoder])), {
          unprefixed,
        }) as never,
    };
  }
}
