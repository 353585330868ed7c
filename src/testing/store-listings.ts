import { bytesOf, type Checks, expectSame, inSeconds, isSame, type Probe } from "./store-probe.js";

/** A prefix with the wildcards of globs and of SQL, and others that those would match. */
const INSIDE = "[a-c]*?%_:";
const OUTSIDE = ["bxy%_:", "[a-c]*?xy:", "[A-C]*?%_:"];
const VALUE = "value";

async function fillOutside({ store, key }: Probe, bytes: Uint8Array): Promise<(method: string) => Promise<void>> {
  const keys = OUTSIDE.map((prefix) => key(`${prefix}1`));
  for (const each of keys) await store.set(each, bytes);
  return async (method) => {
    for (const each of keys) expectSame(`get of a key outside the prefix of ${method}`, await store.get(each), bytes);
  };
}

async function sum(steps: AsyncIterable<number>): Promise<number> {
  let total = 0;
  for await (const count of steps) total += count;
  return total;
}

export const listingChecks: Checks = {
  async "deleteMatching deletes the matches under its prefix, and no others"(probe) {
    const { store, key, prefix } = probe;
    if (!store.deleteMatching) return;
    const expectOthersStay = await fillOutside(probe, bytesOf(VALUE));
    const keys = ["1", "é1", "2"].map((name) => key(INSIDE + name));
    for (const each of keys) await store.set(each, bytesOf(VALUE));
    const matches = (each: string): boolean => each.startsWith(prefix) && each.endsWith("1");
    const count = await sum(store.deleteMatching(prefix + INSIDE, matches));
    await expectOthersStay("deleteMatching");
    const left = await Promise.all(keys.map((each) => store.get(each)));
    expectSame("get after deleteMatching", left, [undefined, undefined, bytesOf(VALUE)]);
    expectSame("Adding up the steps of deleteMatching", count, 2);
  },

  async "deleteExpired deletes the expired entries under its prefix, and no others"(probe) {
    const { store, key, prefix } = probe;
    if (!store.deleteExpired) return;
    const expired = bytesOf(`expired ${prefix}`);
    const expectOthersStay = await fillOutside(probe, expired);
    const keys = ["old", "new"].map((name) => key(INSIDE + name));
    await store.set(keys[0], expired, inSeconds(-1));
    await store.set(keys[1], bytesOf(VALUE), inSeconds(600));
    await sum(store.deleteExpired(prefix + INSIDE, (stored) => isSame(stored, expired)));
    await expectOthersStay("deleteExpired");
    const left = await Promise.all(keys.map((each) => store.get(each)));
    expectSame("get after deleteExpired", left, [undefined, bytesOf(VALUE)]);
  },

  async "sourceUnder lists its prefix, and writes only to a row that is unchanged"(probe) {
    const { store, key, prefix } = probe;
    if (!store.sourceUnder) return;
    await fillOutside(probe, bytesOf(VALUE));
    const own = key(`${INSIDE}1`);
    await store.set(own, bytesOf("first"));
    const source = store.sourceUnder(prefix + INSIDE);
    const rows = [];
    for await (const row of source.rows) rows.push(row);
    expectSame(
      "Listing the payloads",
      rows.map(({ payload }) => payload),
      [bytesOf("first")],
    );
    await store.set(own, bytesOf("second"));
    expectSame("write to a row that has changed", await source.write(rows[0], bytesOf("swept")), false);
    const current = await source.reread(rows[0]);
    expectSame("reread", current?.payload, bytesOf("second"));
    expectSame("write to a row that is unchanged", current && (await source.write(current, bytesOf("swept"))), true);
    expectSame("get after the source's write", await store.get(own), bytesOf("swept"));
    await store.delete(own);
    expectSame("reread of a deleted row", await source.reread(rows[0]), undefined);
  },
};
