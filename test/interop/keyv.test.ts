import { setTimeout } from "node:timers/promises";
import { UnpackError } from "packrail";
import { keyvOptions } from "packrail/adapters";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { readPage } from "../support/snippets.js";
import { createClient } from "./hosts/clients.js";
import { createCache, createKeyv, Keyv5, Keyv6, KeyvRedis } from "./hosts/keyv.js";
import { closing, HOST, startRedis } from "./servers.js";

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
    expect(Object.fromEntries(listed as any)).toStrictEqual({ good: 1, bad: undefined });
    expect(store.size).toBe(2);
    expect(await createCache({ stores: [keyv] }).wrap("bad", () => 2)).toBe(2);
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

test("the iterator deletes nothing that Keyv alone would keep", async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const url = `redis://${HOST}:${redis.port}`;
  const client = closing(await createClient({ url }).connect(), (open) => open.destroy());
  const kept = { visits: "42", "bull:mail:id": "7", note: "not JSON", list: "[1]", newer: '{"packrail":"wQ=="}' };
  await client.mSet({ ...kept, expired: '{"packrail":"wQ==","expires":5}' });
  const keyv = closing(Object.assign(createKeyv(url), keyvOptions()), (open) => open.disconnect());
  await keyv.set("mine", 1);
  const found: unknown[] = [];
  for await (const [key, value] of keyv.iterator()) if (value !== undefined) found.push([key, value]);
  expect(found).toEqual([["mine", 1]]);
  expect(await keyv.getMany(Object.keys(kept))).toEqual(Object.keys(kept).map(() => undefined));
  expect(await client.mGet([...Object.keys(kept), "expired"])).toEqual([...Object.values(kept), null]);
});

test("Keyv 5 does not have an entry that is unreadable", async () => {
  const store = new Map([["keyv:bad", '{"packrail":"wQ==","expires":9e15}']]);
  expect([await new Keyv5({ store, ...keyvOptions() }).has("bad"), store.size]).toEqual([false, 1]);
});

test("cache-manager hits with the Keyv that the docs install, and not with the next", async () => {
  const computes = async (Keyv) => {
    const cache = createCache({ stores: [new Keyv({ store: new Map(), ...keyvOptions() })] });
    const compute = vi.fn(() => rich);
    for (const _ of [1, 2]) await cache.wrap("k", compute);
    return compute.mock.calls.length;
  };
  expect([await computes(Keyv5), await computes(Keyv6)]).toEqual([1, 2]);
  expect(readPage("docs/reference/keyv.md")).toContain("npm install packrail keyv@5 cache-manager");
});
