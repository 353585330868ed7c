import { setTimeout } from "node:timers/promises";
import { UnpackError } from "packrail";
import { keyvOptions } from "packrail/adapters";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { createCache, createKeyv, Keyv5, Keyv6, KeyvRedis } from "./hosts/keyv.js";
import { HOST, startRedis } from "./servers.js";

const rich = { at: new Date(5), id: 12n, tags: new Map([["k", new Set([1])]]), bytes: Uint8Array.of(0xff, 0, 0x80) };

describe.each<any>([
  [5, Keyv5],
  [6, Keyv6],
])("Keyv %i", (_, Keyv) => {
  test("rich values survive, and entries expire", async () => {
    const keyv = new Keyv({ store: new Map(), ...keyvOptions() });
    await keyv.set("rich", rich);
    await keyv.set("null", null);
    await keyv.set("brief", 1, 10);
    await setTimeout(30);
    expectSame([await keyv.get("rich"), await keyv.get("null"), await keyv.get("brief")], [rich, null, undefined]);
  });

  test("whatever plain Keyv stores comes back as it did", async () => {
    class User {
      name = "Ada";
      greet = () => "hello";
    }
    class Price {
      #cents = 5;
      toJSON() {
        return { cents: this.#cents };
      }
    }
    const values = [
      Buffer.from("hi"),
      "ok 😀".slice(0, 4),
      new User(),
      new Price(),
      class List extends Array {}.from([1, new User()]),
      { secret: 1, toJSON: () => ({ shown: 2 }) },
      { a: 1, run() {}, [Symbol.for("tag")]: 2 },
    ];
    const [plain, adopted] = [{}, keyvOptions()].map((options) => new Keyv({ store: new Map(), ...options }));
    for (const value of values) {
      await Promise.all([plain, adopted].map((keyv) => keyv.set("k", value)));
      expectSame(await adopted.get("k"), await plain.get("k"));
    }
  });

  test("entries that Keyv wrote before still load", async () => {
    const store = new Map();
    const value = { text: ":colon", bytes: Buffer.of(0xff, 0), list: [1, null], packrail: "x" };
    await new Keyv({ store }).set("old", value, 60_000);
    expect(await new Keyv({ store, ...keyvOptions() }).get("old")).toEqual(value);
  });

  test("an unreadable entry is a miss in every method", async () => {
    const onUnreadable = vi.fn();
    const options = keyvOptions(undefined, { onUnreadable });
    const store = new Map();
    const keyv = new Keyv({ store, ...options });
    const damaged = new Keyv({ store, ...keyvOptions({ dump: () => Uint8Array.of(0xc1), load: () => null }) });
    const afterDamage = (read) => damaged.set("bad", 1).then(read);
    await keyv.set("good", 1);
    expect(await afterDamage(() => keyv.get("bad"))).toBeUndefined();
    expect(await afterDamage(() => keyv.getMany(["bad", "good"]))).toEqual([undefined, 1]);
    const listed: unknown[] = [];
    await afterDamage(async () => {
      for await (const entry of keyv.iterator()) listed.push(entry);
    });
    expect(listed).toEqual([["good", 1]]);
    expect(onUnreadable).toHaveBeenCalledWith(expect.any(UnpackError));
  });
});

test("cache-manager, on real Redis", async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const cache = createCache({
    stores: [new Keyv5({ store: new KeyvRedis(`redis://${HOST}:${redis.port}`), ...keyvOptions() })],
  });
  const compute = vi.fn(() => rich);
  for (const _ of [1, 2]) expectSame(await cache.wrap("k", compute), rich);
  expect(compute).toHaveBeenCalledOnce();
  await cache.disconnect();
});

test("@keyv/redis's createKeyv takes the options by assignment, and keeps its keys", async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const url = `redis://${HOST}:${redis.port}`;
  const [plain, adopted] = [createKeyv(url), Object.assign(createKeyv(url), keyvOptions())];
  await plain.set("old", { a: 1 });
  await adopted.set("new", rich);
  expectSame(await adopted.getMany(["old", "new"]), [{ a: 1 }, rich]);
  await Promise.all([plain.disconnect(), adopted.disconnect()]);
});
