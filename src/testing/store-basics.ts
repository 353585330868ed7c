import { bytesOf, type Checks, expectSame, isSame, noise, times } from "./store-probe.js";

/** Keys that a store could take for each other, or for something that is no key. */
const KEYS = [
  ...["case", "CASE", "case ", "caf\u00e9", "cafe\u0301", "cafe", "a/b", "a_b", "a%2Fb", "a b", "a+b", "😀", "😁"],
  ...[
    "line\r\nbreak",
    "quote'\"\\",
    "nul",
    "nul\0",
    "{braces}*?",
    "../..",
    `${"日".repeat(700)}1`,
    `${"日".repeat(700)}2`,
  ],
];

export const basicChecks: Checks = {
  async "get gives the bytes that set was given"({ store, key }) {
    expectSame("get of an absent key", await store.get(key("absent")), undefined);
    const samples = [noise(600, 0), noise(50, 200).subarray(10, 20), bytesOf("12"), bytesOf('{"a": 1}'), bytesOf("")];
    for (const raw of store.holdsRaw === false ? [false] : [false, true])
      for (const bytes of samples) {
        await store.set(key("k"), bytes, { raw });
        expectSame("get after set", await store.get(key("k")), bytes);
      }
  },

  async "delete tells whether the key was there"({ store, key }) {
    await store.set(key("k"), bytesOf("value"));
    expectSame("delete of a key that is there", await store.delete(key("k")), true);
    expectSame("get after delete", await store.get(key("k")), undefined);
    expectSame("delete of an absent key", await store.delete(key("k")), false);
  },

  async "keys of any text and length stay apart"({ store, key }) {
    for (const [i, name] of KEYS.entries()) await store.set(key(name), bytesOf(i));
    for (const [i, name] of KEYS.entries())
      expectSame(`get of the key ${JSON.stringify(name.slice(-20))}`, await store.get(key(name)), bytesOf(i));
  },

  async "a large value is kept whole"({ store, key, largeBytes }) {
    const large = noise(largeBytes, 1);
    if (store.canHold?.(key("k"), large) === false) return;
    await store.set(key("k"), large);
    expectSame("get of a large value", await store.get(key("k")), large);
  },

  async "concurrent writers never leave a mix of their values"({ store, key }) {
    const values = times(6, (i) => noise(20_000 + i * 1000, i));
    await store.set(key("k"), values[0]);
    const writeAndRead = async (bytes: Uint8Array): Promise<Uint8Array | undefined> =>
      (await Promise.all([store.set(key("k"), bytes), store.get(key("k"))]))[1];
    const reads = [...(await Promise.all(values.map(writeAndRead))), await store.get(key("k"))];
    if (!reads.every((read) => values.some((bytes) => isSame(read, bytes))))
      throw new Error("get among concurrent writers gave something that none of them wrote");
  },

  async "getEach answers for each key, in their order"({ store, key }) {
    if (!store.getEach) return;
    for (const name of ["a", "b"]) await store.set(key(name), bytesOf(name));
    const answers = await store.getEach(["b", "absent", "a", "b"].map(key));
    expectSame("getEach", answers, [bytesOf("b"), undefined, bytesOf("a"), bytesOf("b")]);
  },

  async "setEach writes every item, and the last for a key wins"({ store, key }) {
    if (!store.setEach) return;
    const items = times(30, (i) => ({ key: key(String(i)), bytes: noise(100, i) }));
    await store.set(items[1].key, bytesOf("old"));
    await store.setEach([{ key: items[0].key, bytes: bytesOf("first") }, ...items]);
    for (const item of items) expectSame("get after setEach", await store.get(item.key), item.bytes);
  },

  async "deleteEach counts the keys that were there"({ store, key }) {
    if (!store.deleteEach) return;
    const keys = ["a", "b", "stays"].map(key);
    for (const each of keys) await store.set(each, bytesOf("value"));
    expectSame("deleteEach of two keys and an absent one", await store.deleteEach(["a", "absent", "b"].map(key)), 2);
    const left = await Promise.all(keys.map((each) => store.get(each)));
    expectSame("get after deleteEach", left, [undefined, undefined, bytesOf("value")]);
  },
};
