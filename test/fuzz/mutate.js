/** A small seeded generator: `random(n)` is an integer below n. */
export function seeded(seed) {
  let state = seed | 0;
  return (below) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) % below;
  };
}

const EDGE_BYTES = [
  "00",
  "01",
  "7f",
  "80",
  "ff",
  "ffff",
  "7fffffff",
  "ffffffff",
  "80000000",
  "ffffffffffffffff",
  "7ff0000000000000",
  "04ffffff3f",
  "eda080",
];
const EDGE_WORDS = [
  "__proto__",
  "constructor",
  "1e999999",
  "-0",
  "99999999999999999999",
  "\\u",
  "\r\n",
  "\ufeff",
  "&a ",
  "*a",
  "<<: ",
  "&#0;",
  "]]>",
];
const EDGES = [...EDGE_BYTES.map((hex) => Buffer.from(hex, "hex")), ...EDGE_WORDS.map((word) => Buffer.from(word))];
const MAX_SIZE = 1 << 16;

/** One to four edits of a sample, some of which borrow from another. */
export function mutate(samples, random) {
  const pick = (list) => list[random(list.length)];
  const pieceOf = (bytes, start = random(bytes.length + 1)) =>
    bytes.subarray(start, start + 1 + random(random(4) ? 8 : 200));
  let bytes = Buffer.from(pick(samples));
  for (let edits = 1 + random(random(2) ? 1 : 4); edits > 0; edits--) {
    const at = random(bytes.length + 1);
    const splice = (removed, added) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    const overwrite = (added) => splice(added.length, added);
    bytes = pick([
      () => overwrite(Buffer.of(random(256))),
      () => overwrite(Buffer.of(bytes[at] ^ (1 << random(8)))),
      () => overwrite(Buffer.of(bytes[at] + random(7) - 3)),
      () => overwrite(pick(EDGES)),
      () => overwrite(pieceOf(pick(samples))),
      () => splice(0, pick(EDGES)),
      () => splice(random(4), pieceOf(pick(samples))),
      () => splice(1 + random(8), Buffer.of()),
      () => splice(0, Buffer.concat(Array(random(30) ? 1 + random(3) : random(3000)).fill(pieceOf(bytes, at)))),
      () => bytes.subarray(0, at),
    ])().subarray(0, MAX_SIZE);
  }
  return bytes;
}
