import { AsyncLocalStorage } from "node:async_hooks";
import { setImmediate } from "node:timers/promises";
import { vi } from "vitest";

export interface Process {
  readonly name: number;
  /** The milliseconds by which its clock is ahead. */
  readonly skew: number;
  isDead: boolean;
}

/** A seeded source of chance, a clock for each process, and timers that fire one step at a time. */
export class World {
  time = 0;
  readonly #process = new AsyncLocalStorage<Process | undefined>();
  readonly #timers = new Set<{ at: number; action: () => void; owner: Process | undefined }>();
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  random(): number {
    this.#state = (Math.imul(this.#state, 1_664_525) + 1_013_904_223) >>> 0;
    return (Math.imul(this.#state ^ (this.#state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  }

  chance = (share: number) => this.random() < share;
  pick = <Item>(items: readonly Item[]) => items[Math.floor(this.random() * items.length)];
  /** Mostly short, and now and then up to `longest`. */
  delay = (longest: number) => new Promise((resolve) => setTimeout(resolve, this.random() ** 3 * longest));
  wait = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  in = <Result>(process: Process, action: () => Result) => this.#process.run(process, action);

  /** Runs a story until it ends, and tells whether it did so within `limit` milliseconds of this world. */
  async run(story: () => Promise<unknown>, limit: number): Promise<boolean> {
    const real = { setTimeout, clearTimeout, performance, now: Date.now };
    vi.stubGlobal("performance", { now: () => this.time });
    vi.stubGlobal("clearTimeout", (timer) => this.#timers.delete(timer));
    vi.stubGlobal("setTimeout", (action, delay) => {
      const timer = { at: this.time + delay, action, owner: this.#process.getStore(), ref() {}, unref() {} };
      this.#timers.add(timer);
      return timer;
    });
    Date.now = () => Math.floor(1.8e12 + this.time + (this.#process.getStore()?.skew ?? 0));
    try {
      let hasEnded = false;
      const ending = story().finally(() => (hasEnded = true));
      ending.catch(() => {});
      for (await setImmediate(); !hasEnded && this.#timers.size > 0 && this.time < limit; await setImmediate()) {
        const next = [...this.#timers].reduce((first, timer) => (timer.at < first.at ? timer : first));
        this.#timers.delete(next);
        this.time = next.at;
        this.#process.run(next.owner, next.action);
      }
      if (hasEnded) await ending;
      return hasEnded;
    } finally {
      vi.unstubAllGlobals();
      Date.now = real.now;
      this.#process.disable();
    }
  }
}

/** One store, and a connection to it for each process, on which requests overtake each other, fail and lose answers. */
export function sharedStore(world: World, faults: number) {
  const held = new Map<string, { bytes: Uint8Array; until: number }>();
  const get = (key) => ((held.get(key)?.until ?? 0) > world.time ? held.get(key)?.bytes : undefined);
  const put = (key, bytes, seconds) =>
    bytes ? held.set(key, { bytes, until: world.time + seconds * 1000 }) : held.delete(key);
  const same = (a, b) => (a && b ? Buffer.compare(a, b) === 0 : a === b);
  // As Redis does, it takes a lifetime, and counts that by its own clock.
  const lifetime = (options) => (options?.expiresAt ?? Infinity) - Date.now() / 1000;

  function connect(process: Process) {
    async function request(apply) {
      await world.delay(60);
      if (process.isDead) return new Promise(() => {});
      if (world.chance(faults / 2)) throw new Error("The request was lost");
      const answer = apply();
      await world.delay(60);
      if (world.chance(faults / 2)) throw new Error("The answer was lost");
      return answer;
    }
    const swap = (key, expected, bytes, options) => {
      const seconds = lifetime(options);
      return request(() => {
        const holds = same(get(key), expected);
        if (holds) put(key, bytes, seconds);
        return holds;
      });
    };
    return {
      get: (key) => request(() => get(key)),
      set(key, bytes, options) {
        const seconds = lifetime(options);
        return request(() => void put(key, bytes, seconds));
      },
      delete: (key) => request(() => get(key) !== undefined && held.delete(key)),
      setIfAbsent: (key, bytes, options) => swap(key, undefined, bytes, options),
      swap,
    };
  }

  return { connect, evictOne: () => held.delete(world.pick([...held.keys()])) };
}
