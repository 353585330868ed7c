import { bytesOf, type Checks, expectOneWinner, expectSame, noise, times, WRITERS } from "./store-probe.js";

export const atomicChecks: Checks = {
  async "one of many writers wins setIfAbsent"({ store, key }) {
    const setIfAbsent = store.setIfAbsent?.bind(store);
    if (!setIfAbsent) return;
    const won = await Promise.all(times(WRITERS, (i) => setIfAbsent(key("k"), bytesOf(i))));
    await expectOneWinner("concurrent calls of setIfAbsent", store, key("k"), won);
  },

  async "swap changes a key only if it holds the expected bytes"({ store, key }) {
    if (!store.swap) return;
    // The last two are the same text to a store that decodes them.
    const states = [undefined, bytesOf(""), Uint8Array.of(0xff, 0), Uint8Array.of(0xfe, 0)];
    for (const stored of states)
      for (const expected of states)
        for (const bytes of [bytesOf("new"), undefined]) {
          await (stored ? store.set(key("k"), stored) : store.delete(key("k")));
          const matches = stored === expected;
          const what = `swap of ${stored ? "a key" : "an absent key"} that is ${matches ? "" : "not "}as expected`;
          expectSame(what, await store.swap(key("k"), expected, bytes), matches);
          expectSame(`get after ${what}`, await store.get(key("k")), matches ? bytes : stored);
        }
  },

  async "swap compares the whole of a large value"({ store, key, largeBytes }) {
    const [large, almost] = times(2, () => noise(largeBytes, 1));
    almost[largeBytes - 1]++;
    if (!store.swap || store.canHold?.(key("k"), large) === false) return;
    await store.set(key("k"), large);
    expectSame("swap with another last byte expected", await store.swap(key("k"), almost, undefined), false);
    expectSame("swap of a large value", await store.swap(key("k"), large, almost), true);
    expectSame("get after swap of a large value", await store.get(key("k")), almost);
  },

  async "one of many writers wins swap"({ store, key }) {
    const swap = store.swap?.bind(store);
    if (!swap) return;
    for (const expected of [undefined, bytesOf("before")]) {
      if (expected) await store.set(key("k"), expected);
      const won = await Promise.all(times(WRITERS, (i) => swap(key("k"), expected, bytesOf(i))));
      await expectOneWinner("concurrent calls of swap", store, key("k"), won);
    }
  },

  async "swap never undoes a concurrent set or delete"({ store, key }) {
    if (!store.swap) return;
    for (const written of times(10, (i) => (i % 2 ? bytesOf("written") : undefined))) {
      await store.set(key("k"), bytesOf("before"));
      await Promise.all([
        store.swap(key("k"), bytesOf("before"), bytesOf("swapped")),
        written ? store.set(key("k"), written) : store.delete(key("k")),
      ]);
      expectSame(`get after swap beside ${written ? "set" : "delete"}`, await store.get(key("k")), written);
    }
  },

  async "addToCounter loses no step"({ store, key, negativeCounters }) {
    const add = store.addToCounter?.bind(store);
    if (!add) return;
    const sums = (await Promise.all(times(WRITERS, () => add(key("n"), 1)))).sort((a, b) => a - b);
    expectSame(
      "Concurrent calls of addToCounter",
      sums,
      times(WRITERS, (i) => i + 1),
    );
    expectSame("addToCounter of -5", await add(key("n"), -5), WRITERS - 5);
    expectSame("get of a counter", await store.get(key("n")), bytesOf(WRITERS - 5));
    expectSame("addToCounter of -1 to a new key", await add(key("new"), -1), negativeCounters ? -1 : 0);
    await store.set(key("wide"), bytesOf(2 ** 40), { raw: true });
    expectSame("addToCounter past 32 bits", await add(key("wide"), 2), 2 ** 40 + 2);
  },

  async "addToCounter refuses a value that is no counter"({ store, key }) {
    if (!store.addToCounter) return;
    await store.set(key("k"), bytesOf("text"));
    const outcome = await store.addToCounter(key("k"), 1).catch(() => "a rejection");
    expectSame("addToCounter to text", outcome, "a rejection");
    expectSame("get after that", await store.get(key("k")), bytesOf("text"));
  },

  async "updateAtomically loses no change"({ store, key }) {
    const update = store.updateAtomically?.bind(store);
    if (!update) return;
    const lengthen = (stored: Uint8Array | undefined): Uint8Array => noise((stored?.length ?? 0) + 1, 0);
    const changed = await Promise.all(times(WRITERS, () => update(key("k"), lengthen)));
    expectSame(
      "Concurrent calls of updateAtomically",
      changed,
      times(WRITERS, () => true),
    );
    expectSame("updateAtomically with no change", await update(key("k"), () => undefined), false);
    expectSame("get after concurrent calls that each add a byte", await store.get(key("k")), noise(WRITERS, 0));
  },

  async "discard leaves a key that holds other bytes"({ store, key }) {
    if (!store.discard) return;
    const stored = bytesOf("stored");
    await store.set(key("k"), stored);
    for (const expired of [bytesOf("other"), stored]) {
      await store.discard(key("k"), expired);
      expectSame("get after discard", await store.get(key("k")), expired === stored ? undefined : stored);
    }
  },
};
