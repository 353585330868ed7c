import { decodeUtf8 } from "#platform";
import { concatBytes, payloadBytes, valueBytes } from "../core/bytes/arrays.js";
import type { LoadedOf, PayloadOf, ValueOf } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { described } from "../core/description.js";
import { noteOtherVersion } from "../core/load-notes.js";
import { forgetLastMatch, payloadText } from "../core/text/decoding.js";
import { type Versioned, type VersionedPayload, type VersionOptions, type Versions, VersionTable } from "./versions.js";

/** An editor may add a byte-order mark or a carriage return; taking that for version 0 would misread the rest. */
const HEADER = /^\ufeff?#☠(\d)☢\r?\n/;

/** Its first characters in UTF-16, or in UTF-32 behind a byte-order mark. */
const WIDE_HEADER = /^((255,254,)?35,0,32,38|(254,255,)?0,35,38,32|255,254,0,0,35,0,0,0,32,38|0,0,254,255,0,0,0,35)/;

function split(payload: unknown): [version: number | undefined, rest: string | Uint8Array] {
  if (typeof payload === "string") {
    const header = HEADER.exec(payload);
    forgetLastMatch();
    return header ? [Number(header[1]), payload.slice(header[0].length)] : [undefined, payload];
  }
  const bytes = payloadBytes(payload);
  if (WIDE_HEADER.test(bytes.subarray(0, 10).join())) return split(payloadText(bytes));
  const lineEnd = bytes.subarray(0, 13).indexOf(0x0a) + 1;
  const header = HEADER.exec(decodeUtf8(bytes, 0, lineEnd) ?? "");
  return header ? [Number(header[1]), bytes.subarray(lineEnd)] : [undefined, bytes];
}

/**
 * A version that people can read: a first line such as `#☠1☢`. A payload without one is version 0, or the unprefixed one.
 *
 * @example
 * ```ts
 * import { CommentPrefixVersion, Json } from "packrail";
 *
 * new CommentPrefixVersion(1, { 1: Json }).dump([1]); // => "#☠1☢\n[1]"
 * ```
 */
export class CommentPrefixVersion<
  Table extends Versions,
  Current extends keyof Table & number,
  Unprefixed extends keyof Table & number = never,
> implements Versioned
{
  readonly currentVersion: Current;
  /** @internal */
  readonly unprefixed: number | undefined;
  readonly versionOf: (payload: BytesLike | string) => number;
  /** Gives text if the current coder does. */
  readonly dump: (
    value: ValueOf<Table[Current]>,
  ) => VersionedPayload<Table, Current, Unprefixed, PayloadOf<Table[Current]> extends string ? string : Bytes>;
  readonly load: (payload: BytesLike | string) => LoadedOf<Table[keyof Table]>;

  constructor(currentVersion: Current, coders: Table, options: VersionOptions<Unprefixed> = {}) {
    const table = new VersionTable(currentVersion, coders, 9, options);
    const bare = table.unprefixed ?? 0;
    const header = `#☠${currentVersion}☢\n`;
    const headerBytes = valueBytes(header);
    this.currentVersion = currentVersion;
    this.unprefixed = table.unprefixed;
    this.versionOf = (payload) => split(payload)[0] ?? bare;
    this.dump = table.dumper(
      (payload) => (typeof payload === "string" ? header + payload : concatBytes(headerBytes, valueBytes(payload))),
      (payload) => split(payload)[0] !== undefined,
    ) as never;
    this.load = (payload) => {
      const [version, rest] = split(payload);
      // A header that was written before this version became the unprefixed one.
      if (version !== undefined && version === table.unprefixed) noteOtherVersion();
      return table.load(version ?? bare, rest) as never;
    };
    described(this, () =>
      table.describe(
        "CommentPrefixVersion",
        this,
        (payload) => [split(payload)[0] ?? bare, split(payload)[1]],
        (others, same) => new CommentPrefixVersion(currentVersion as number, others, same),
      ),
    );
  }
}
