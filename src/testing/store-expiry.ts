import type { Store, StoreWriteOptions } from "../cache/store.js";
import { bytesOf, type Checks, expectSame, inSeconds } from "./store-probe.js";

const BRIEF_SECONDS = 0.1;
const LONG_SECONDS = 60;

type Write = (key: string, options: StoreWriteOptions) => Promise<unknown> | undefined;

/** Each method that takes an expiry, as a way to make a new key hold "1". */
function writesOf(store: Store): [method: string, write: Write][] {
  const bytes = bytesOf(1);
  const writes: { [Method in keyof Store]?: Write } = {
    set: (key, options) => store.set(key, bytes, options),
    setEach: (key, options) => store.setEach?.([{ key, bytes, ...options }]),
    setIfAbsent: (key, options) => store.setIfAbsent?.(key, bytes, options),
    async swap(key, options) {
      await store.set(key, bytesOf(0), inSeconds(LONG_SECONDS));
      await store.swap?.(key, bytesOf(0), bytes, options);
    },
    addToCounter: (key, options) => store.addToCounter?.(key, 1, options),
  };
  return Object.entries(writes).filter(([method]) => store[method as keyof Store]);
}

export const expiryChecks: Checks = {
  async "keys expire at expiresAt, and only then"({ store, key, expiryDelay }) {
    if (store.holdsRaw === false) return;
    const writes = writesOf(store);
    const [staying, going] = [new Map<string, string>(), new Map<string, string>()];
    const keyIn = (list: Map<string, string>, story: string): string =>
      list.set(story, key(story)).get(story) as string;

    // These come first, so that any that wrongly expires has done so when the others have.
    await store.set(
      keyIn(staying, "set without an expiry, over a key that had one"),
      bytesOf(0),
      inSeconds(BRIEF_SECONDS),
    );
    for (const each of staying.values()) await store.set(each, bytesOf(1));
    for (const [method, write] of writes) {
      await write(keyIn(staying, `${method} without an expiry`), { expiresAt: null });
      await write(keyIn(staying, `${method} for a minute`), inSeconds(LONG_SECONDS));
    }
    for (const [method, write] of writes) await write(keyIn(going, method), inSeconds(BRIEF_SECONDS));
    if (store.addToCounter) {
      await store.addToCounter(key("counter"), 1, inSeconds(BRIEF_SECONDS));
      // On a slow machine it has expired already, and this starts another.
      if ((await store.addToCounter(key("counter"), 1, inSeconds(LONG_SECONDS))) === 2)
        going.set("a counter's first step, though a later one had a longer expiry,", key("counter"));
    }

    const deadline = Date.now() + (BRIEF_SECONDS + expiryDelay) * 1000;
    for (const [story, each] of going)
      for (let isLate = false; (await store.get(each)) !== undefined; isLate = Date.now() > deadline) {
        if (isLate) throw new Error(`The key of ${story} is still there ${expiryDelay} s after its expiresAt`);
        await new Promise((resolve) => setTimeout(resolve, 25));
      }
    for (const [story, each] of staying) expectSame(`get after ${story}`, await store.get(each), bytesOf(1));
  },
};
