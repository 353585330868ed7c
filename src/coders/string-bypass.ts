import { copyBytes, prefixByte, valueBytes, viewBytes } from "../core/bytes/arrays.js";
import { type CoderLike, castUnknown, type LoadedOf, type ValueOf } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { type Description, described } from "../core/description.js";
import { noteOtherVersion } from "../core/load-notes.js";
import { loadString } from "../core/text/decoding.js";
import { afterFirstByte } from "./prefix.js";
import { afterByte, loadAfterByte, versionByte } from "./single-byte-prefix-version.js";
import { type Versioned, type VersionedPayload, type VersionOptions, type Versions, VersionTable } from "./versions.js";

type StringCoder = CoderLike<Bytes, string | BytesLike, string | BytesLike, Bytes>;

const UTF8 = 0xff;
const BINARY = 0xfe;
const ASCII = 0xfd;

/**
 * `SingleBytePrefixVersion`, except that text and bytes skip the coder, and go through `stringCoder` if there is one.
 *
 * @example
 * ```ts
 * import { Json, SingleBytePrefixVersionWithStringBypass } from "packrail";
 *
 * const coder = new SingleBytePrefixVersionWithStringBypass(1, { 1: Json });
 * [...coder.dump("a")]; // => [0xff, 0x61]
 * ```
 */
export class SingleBytePrefixVersionWithStringBypass<
  Table extends Versions,
  Current extends keyof Table & number,
  Unprefixed extends keyof Table & number = never,
> implements Versioned
{
  readonly currentVersion: Current;
  /** @internal */
  readonly unprefixed: number | undefined;
  /** A bypassed string counts as the current version, unless that is unprefixed, and so bypasses nothing. */
  readonly versionOf: (payload: BytesLike | string) => number;
  readonly dump: (
    value: ValueOf<Table[Current]> | string | Uint8Array,
  ) => VersionedPayload<Table, Current, Unprefixed, Bytes>;
  readonly load: (payload: BytesLike | string) => LoadedOf<Table[keyof Table]> | string | Uint8Array;

  /** The options come third, or after `stringCoder`. */
  constructor(currentVersion: Current, coders: Table, options: VersionOptions<Unprefixed>);
  constructor(currentVersion: Current, coders: Table, stringCoder?: StringCoder, options?: VersionOptions<Unprefixed>);
  constructor(currentVersion: Current, coders: Table, third?: object, fourth: VersionOptions<Unprefixed> = {}) {
    const [stringCoder, options] = third && "unprefixed" in Object(third) ? [undefined, third] : [third, fourth];
    const table = new VersionTable(currentVersion, coders, ASCII - 1, options);
    const strings = castUnknown(stringCoder ?? { dump: valueBytes, load: valueBytes });
    const bypasses = currentVersion !== table.unprefixed;
    const prefixOf = (payload: unknown): number => versionByte(payload, table, ASCII);
    const dump = table.dumper(
      (payload) => prefixByte(currentVersion, valueBytes(payload)),
      (payload) => prefixOf(valueBytes(payload)) !== currentVersion,
    );
    this.currentVersion = currentVersion;
    this.unprefixed = table.unprefixed;
    this.versionOf = (payload) => (bypasses && prefixOf(payload) >= ASCII ? currentVersion : prefixOf(payload));
    this.dump = (value) => {
      const isText = typeof value === "string";
      if (!bypasses || !(isText || (ArrayBuffer.isView(value) && viewBytes(value)))) return dump(value) as never;
      return prefixByte(isText ? UTF8 : BINARY, valueBytes(strings.dump(valueBytes(value)))) as never;
    };
    this.load = (payload) => {
      const version = prefixOf(payload);
      if (version < ASCII) return loadAfterByte(version, payload, table) as never;
      if (!bypasses) noteOtherVersion();
      const bytes = valueBytes(strings.load(afterFirstByte(payload)));
      return version === BINARY ? copyBytes(bytes) : loadString(bytes);
    };
    described(this, () => {
      const describe = (forStrings: unknown): Description =>
        table.describe(
          "SingleBytePrefixVersionWithStringBypass",
          this,
          (payload) => [prefixOf(payload), afterByte(prefixOf(payload), payload, table)],
          (others, same) =>
            new SingleBytePrefixVersionWithStringBypass(
              currentVersion as number,
              others,
              forStrings as StringCoder,
              same,
            ),
        );
      const versions = describe(undefined);
      if (!stringCoder) return versions;
      const payloadIn = (payload: unknown): unknown =>
        prefixOf(payload) < ASCII ? undefined : afterFirstByte(payload);
      return {
        ...versions,
        inner: [...(versions.inner ?? []), { coder: stringCoder, onlyReads: !bypasses, payloadIn }],
        withInner: (others) => describe(others.at(-1)).withInner?.(others) as never,
      };
    });
  }
}
