import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { Cache } from "packrail/cache";
import { MemcachedStore } from "packrail/stores";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { memjs } from "./hosts/clients.js";
import { type Mishap, startRelay } from "./relay.js";
import { closing, HOST, startMemcached } from "./servers.js";

const memcached = await startMemcached();
afterAll(() => memcached.stop());

function storeOn(servers: { port: number }[], options = {}) {
  const addresses = servers.map(({ port }) => `${HOST}:${port}`).join();
  const client = memjs.Client.create(addresses, { logger: { log() {} }, timeout: 1, retry_delay: 0.01, ...options });
  return new MemcachedStore(closing(client, () => client.close()));
}

const cutShort =
  (finish: Mishap): Mishap =>
  async (reply, client) => {
    client.write(reply.subarray(0, -100));
    await setTimeout(50);
    await finish(reply.subarray(-100), client);
  };

test.each<[string, Mishap]>([
  ["a reset", (_, client) => client.resetAndDestroy()],
  ["a close", (_, client) => client.end()],
  ["a silence", () => {}],
  ["a pause that outlasts memjs's timeout", (rest, client) => once(client, "end").then(() => client.end(rest))],
])("a reply that is cut by %s is never joined to another", async (_, finish) => {
  const relay = await startRelay(memcached);
  const store = storeOn([relay]);
  const value = Buffer.alloc(300, "value");
  await store.set("cut", value);
  relay.spoil("cut", cutShort(finish));
  for (const _ of [1, 2, 3]) expect(await store.get("cut")).toEqual(value);
});

test.each([{}, { failover: true }])("a command that must run once is not sent again, with %o", async (options) => {
  const relay = await startRelay(memcached);
  const [store, direct] = [storeOn([relay], options), storeOn([memcached])];
  const [counter, lock] = ["counter", "lock"].map((name) => name + Object.keys(options));
  const [first, second] = ["first", "second"].map((text) => Buffer.from(text));

  relay.spoil(counter, () => {});
  await expect(store.addToCounter(counter, 1)).rejects.toThrow("timed out");
  expect(await store.addToCounter(counter, 1)).toBe(2);

  relay.spoil("first", (_, client) => client.resetAndDestroy());
  await expect(store.setIfAbsent(lock, first)).rejects.toThrow("ECONNRESET");
  relay.spoil("second", (_, client) => client.resetAndDestroy());
  await expect(store.swap(lock, first, second)).rejects.toThrow("ECONNRESET");
  expect(await direct.get(lock)).toEqual(second);
});

test("with one of two servers hung, the other's keys are hits", async () => {
  const other = await startMemcached();
  onTestFinished(() => other.signal("SIGCONT").then(other.stop));
  const store = storeOn([memcached, other], { timeout: 10, retries: 1 });
  const cache = new Cache(store, { onError() {} });
  const keys = Array.from({ length: 40 }, (_, i) => `key${i}`);
  await new Cache(store, { timeout: 30 }).writeMulti(keys.map((key) => [key, 1]));
  await other.signal("SIGSTOP");
  const direct = await new Cache(storeOn([memcached]), { timeout: 30 }).readMulti(keys);
  expect([direct.size > 0, direct.size < 37]).toEqual([true, true]);
  for (const _ of [1, 2]) expect(await cache.readMulti(keys)).toEqual(direct);
});
