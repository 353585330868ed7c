import { Bytepack, type BytepackCustomType } from "packrail/bytepack";

const UNITS = ["years", "months", "weeks", "days", "hours", "minutes", "seconds"];
const int8 = Bytepack.types.integer(1);
const int32 = Bytepack.types.integer(4);

export class Duration {
  constructor(readonly parts: Record<string, number>) {}
}

/** The layout of the custom type in the gem's README: a count, then each part's unit and amount. */
export const durationType: BytepackCustomType<Duration> = {
  code: 26,
  type: Duration,
  pack({ parts }) {
    const entries = Object.entries(parts);
    const body = entries.flatMap(([unit, amount]) => [UNITS.indexOf(unit), ...int32.dump(amount)]);
    return Uint8Array.of(entries.length, ...body);
  },
  unpack(bytes, offset) {
    const count = Number(int8.unpack(bytes, offset)[0]);
    const parts = {};
    let at = offset + 1;
    for (let i = 0; i < count; i++, at += 5) parts[UNITS[bytes[at]]] = int32.unpack(bytes, at + 1)[0];
    return [new Duration(parts), at];
  },
};
