import type { Connection } from "./connection.js";
import { type Ioredis, ioredisConnection } from "./ioredis.js";
import { type NodeRedis, nodeRedisConnection } from "./node-redis.js";

type Method = (...parameters: never[]) => unknown;

/** A client or cluster of ioredis or iovalkey, or a client, pool, sentinel or cluster of node-redis. */
export type RedisClient = { readonly callBuffer: Method } | { readonly sendCommand: Method };

/** @internal Its type names `Buffer`, which a user without Node's types lacks. */
export function connect(client: RedisClient): Connection {
  const methods: object = Object(client);
  if ("then" in methods) throw new TypeError("A RedisStore needs the client, not a promise of it; await it first");
  if ("mget" in methods && !("callBuffer" in methods || "sendCommand" in methods))
    throw new TypeError(
      "A RedisStore needs a client that sends bytes, such as ioredis or node-redis. This one sends only text, as " +
        'Upstash\'s does over HTTP; see "A store that holds only text" in the docs on stores',
    );
  // Such an object collects commands for `exec`, and answers none of them.
  if ("exec" in methods && !("duplicate" in methods))
    throw new TypeError("A RedisStore needs the client, not a pipeline or a transaction");
  if ("callBuffer" in methods) return ioredisConnection(methods as Ioredis);
  if ("sendCommand" in methods) return nodeRedisConnection(methods as NodeRedis);
  throw new TypeError("A RedisStore needs an ioredis, iovalkey or node-redis client");
}
