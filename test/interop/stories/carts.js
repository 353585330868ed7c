import { gunzipSync, gzipSync } from "node:zlib";

export const CARTS = 60;
/** The others are never written again, so only a sweep changes them. */
const BUSY = 30;
const LANES = 2;

export const cartAt = (id, revision) => ({
  id,
  revision,
  note: "é😀".repeat(id % 3 ? 1 : 300),
  items: [1.5, null, { id }],
});

/** The old service, which knows nothing of Packrail. */
export const oldCode = {
  dump: (cart) => (cart.note.length > 100 ? gzipSync(JSON.stringify(cart)) : Buffer.from(JSON.stringify(cart))),
  load: (bytes) => JSON.parse(bytes[0] === 0x1f ? gunzipSync(bytes) : bytes),
};

async function codeOf(version, redis) {
  if (version === "old") {
    const read = async (id) => oldCode.load(await redis.getBuffer(`carts:${id}`));
    return {
      coder: oldCode,
      cache: { read, write: (id, cart) => redis.set(`carts:${id}`, oldCode.dump(cart), "EX", 3600) },
    };
  }
  const { RedisStore } = await import("packrail/stores");
  const { cartCache, columnCoder } = await import("../generated/adoption.js");
  return { coder: columnCoder(version), cache: cartCache(new RedisStore(redis), version) };
}

/** Every process reads every cart, and is the only writer of those in its lane, whose exact revision it therefore knows. */
export async function start({ version, lane, redis, run, check }) {
  const { coder, cache } = await codeOf(version, redis);
  const written = new Map();
  async function step(count) {
    const id = count % CARTS;
    const [{ data }] = await run("SELECT data FROM carts WHERE id = $1", [id]);
    const carts = [coder.load(data), await cache.read(id)];
    for (const cart of carts) check(cart, cartAt(id, written.get(id) ?? cart.revision));
    if (id >= BUSY || id % LANES !== lane) return;
    check(carts[0], carts[1]);
    const next = cartAt(id, carts[0].revision + 1);
    await run("UPDATE carts SET data = $1 WHERE id = $2", [Buffer.from(coder.dump(next)), id]);
    check(Boolean(await cache.write(id, next)), true);
    written.set(id, next.revision);
  }
  return { step };
}
