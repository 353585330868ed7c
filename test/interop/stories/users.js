import { CodecFactory } from "packrail";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";

const USERS = 20;

/**
 * Both processes change every user in turn. Each sets all the fields that it knows to one stamp, and notes that in a hash
 * under their stored names. So a field that the other process dropped no longer has its noted value.
 */
export async function start({ version, redis, run, check }) {
  const versions = await import("../generated/users.js");
  const codec = CodecFactory.build([versions[version]]);
  const cache = new Cache(new RedisStore(redis), { namespace: "users", coder: codec, timeout: 30 });
  async function step(count) {
    const id = count % USERS;
    if (!(await cache.write(["lock", id], "", { raw: true, unlessExist: true }))) return;
    try {
      const [{ data }] = await run("SELECT data FROM users WHERE id = $1", [id]);
      const users = [codec.load(data), await cache.read(id)];
      const noted = await redis.hgetall(`noted:${id}`);
      for (const name of Object.keys(users[0]).slice(1)) {
        const stored = name === "email" ? "mail" : name;
        for (const user of users) {
          check(user[name], noted[stored]);
          user[name] = `${version} ${name} ${count}`;
        }
        await redis.hset(`noted:${id}`, stored, users[0][name]);
      }
      await run("UPDATE users SET data = $1 WHERE id = $2", [codec.dump(users[0]), id]);
      await cache.write(id, users[1]);
    } finally {
      await cache.delete(["lock", id]);
    }
  }
  return { step };
}
