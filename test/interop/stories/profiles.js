import { chain, Json } from "packrail";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";

export const PROFILES = 30;
/** The others are never written again, so they stay at version 1 until a sweep. */
export const BUSY = 20;

/** What each release's program takes the profile to be, after so many changes. Every field changes each time. */
export function profileAt(release, id, revision) {
  const [email, first, last] = [`${id}.${revision}@example.com`, `Ann${revision}`, `de Lee${revision}`];
  const [name, admin] = [`${first} ${last}`, revision % 2];
  const newest = { id, email, first, last, admin: admin === 1 };
  return {
    original: { id, mail: email, name, admin },
    renamed: { id, email, name, admin },
    split: { id, email, first, last, admin },
    retyped: newest,
    latest: newest,
  }[release];
}

/** The coder and the cache of a deploy that is named as in the guide, such as `split.writing(2)`. */
export async function deployOf(deploy, redis) {
  const [, release, writing] = /^(\w+)(?:\.writing\((\d)\))?$/.exec(deploy);
  const versions = (await import("../generated/profiles.js"))[release];
  const coder = chain(writing ? versions.writing(Number(writing)) : versions, Json);
  return { release, coder, cache: new Cache(new RedisStore(redis), { namespace: "profiles", coder, timeout: 30 }) };
}

/** Both processes change every busy profile in turn, and count the changes in Redis. So each knows what it has to find. */
export async function start({ version, redis, run, check }) {
  const { release, coder, cache } = await deployOf(version, redis);
  async function step(count) {
    const id = count % PROFILES;
    if (!(await redis.set(`profile-lock:${id}`, "", "NX"))) return;
    try {
      const revision = Number(await redis.hget("revisions", id));
      const [{ data }] = await run("SELECT data FROM profiles WHERE id = $1", [id]);
      for (const profile of [coder.load(data), await cache.read(id)]) check(profile, profileAt(release, id, revision));
      if (id >= BUSY) return;
      const next = profileAt(release, id, revision + 1);
      await run("UPDATE profiles SET data = $1 WHERE id = $2", [coder.dump(next), id]);
      check(Boolean(await cache.write(id, next)), true);
      await redis.hset("revisions", id, revision + 1);
    } finally {
      await redis.del(`profile-lock:${id}`);
    }
  }
  return { step };
}
