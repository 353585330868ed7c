import Redis from "ioredis";
import { CodecFactory, javascriptTypes } from "packrail";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";
import { port } from "./redis.json";

const redis = new Redis(port, "127.0.0.1");
afterAll(() => redis.quit());

const order = { id: 7n, at: new Date(5), tags: new Set(["new"]), note: "long ".repeat(1000) };

test("a cache keeps rich values in Redis", async () => {
  const onError = jest.fn();
  const cache = new Cache(new RedisStore(redis), { namespace: "shop", expiresIn: 600, timeout: 60, onError });
  const compute = jest.fn(() => order);
  await cache.clear();
  await cache.fetch("order", compute);
  expect(await cache.fetch("order", compute)).toStrictEqual(order);
  expect(compute).toHaveBeenCalledTimes(1);
  expect(await redis.ttl("shop:order")).toBeGreaterThan(0);
  expect(await cache.delete("order")).toBe(true);
  expect(onError).not.toHaveBeenCalled();
});

test("a payload goes to the client and back with no cast", async () => {
  const codec = CodecFactory.build(javascriptTypes);
  await redis.set("k", codec.dump(1));
  const stored = await redis.getBuffer("k");
  expect(stored && codec.load(stored)).toBe(1);
});
