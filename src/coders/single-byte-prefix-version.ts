import { payloadBytes, prefixByte, valueBytes } from "../core/bytes/arrays.js";
import type { LoadedOf, ValueOf } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { described } from "../core/description.js";
import { afterFirstByte, firstByte, leadingVersion } from "./prefix.js";
import { type Versioned, type VersionedPayload, type VersionOptions, type Versions, VersionTable } from "./versions.js";

/**
 * Writes the current version behind one byte, and reads every version in the table.
 *
 * @example
 * ```ts
 * import { Json, MessagePack, SingleBytePrefixVersion } from "packrail";
 *
 * const coder = new SingleBytePrefixVersion(1, { 0: Json, 1: MessagePack }, { unprefixed: 0 });
 * coder.load("[7]"); // => [7]
 * coder.versionOf(coder.dump([7])); // => 1
 * ```
 */
export class SingleBytePrefixVersion<
  Table extends Versions,
  Current extends keyof Table & number,
  Unprefixed extends keyof Table & number = never,
> implements Versioned
{
  declare readonly currentVersion: Current;
  /** @internal */
  declare readonly unprefixed: number | undefined;
  declare readonly versionOf: (payload: BytesLike | string) => number;
  declare readonly dump: (value: ValueOf<Table[Current]>) => VersionedPayload<Table, Current, Unprefixed, Bytes>;
  declare readonly load: (payload: BytesLike | string) => LoadedOf<Table[keyof Table]>;

  constructor(currentVersion: Current, coders: Table, options: VersionOptions<Unprefixed> = {}) {
    const table = new VersionTable(currentVersion, coders, 255, options);
    const versionOf = (payload: unknown): number => versionByte(payload, table);
    this.currentVersion = currentVersion;
    this.unprefixed = table.unprefixed;
    this.versionOf = versionOf;
    this.dump = table.dumper(
      (payload) => prefixByte(currentVersion, valueBytes(payload)),
      (payload) => versionOf(valueBytes(payload)) !== currentVersion,
    ) as never;
    this.load = (payload) => loadAfterByte(versionOf(payload), payload, table) as never;
    described(this, () =>
      table.describe(
        "SingleBytePrefixVersion",
        this,
        (payload) => [versionOf(payload), afterByte(versionOf(payload), payload, table)],
        (others, same) => new SingleBytePrefixVersion(currentVersion as number, others, same),
      ),
    );
  }
}

/** @internal Bytes from `reserved` up are prefixes too, though the table lacks them. */
export function versionByte(payload: unknown, table: VersionTable, reserved = 256): number {
  if (table.unprefixed === undefined) return leadingVersion(payload);
  // Text that starts outside ASCII, as with a byte-order mark, has no prefix.
  const first = typeof payload === "string" && payload >= "\x80" ? undefined : firstByte(payload);
  return first !== undefined && (first >= reserved || table.isPrefixed(first)) ? first : table.unprefixed;
}

/** @internal */
export function loadAfterByte(version: number, payload: unknown, table: VersionTable): unknown {
  return table.load(version, afterByte(version, payload, table));
}

/** @internal */
export function afterByte(version: number, payload: unknown, table: VersionTable): unknown {
  return version === table.unprefixed ? asGiven(payload) : afterFirstByte(payload);
}

const asGiven = (payload: unknown): unknown => (typeof payload === "string" ? payload : payloadBytes(payload));
