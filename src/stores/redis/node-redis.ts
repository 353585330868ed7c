import type { Argument, Command, Connection } from "./connection.js";
import { dropsOf } from "./drops.js";
import { slotOf } from "./slots.js";

export interface NodeRedis {
  readonly options?: { readonly legacyMode?: boolean };
  /** Version 4's promises, in legacy mode. */
  readonly v4: NodeRedis;
  /** A pool, a sentinel and a cluster show their prefix nowhere else. Versions that ignore the option lack this. */
  readonly _keyPrefix?: Argument;
  readonly masters?: readonly unknown[];
  readonly slots?: readonly ({ readonly master: { readonly address: string } } | undefined)[];
  on?(event: "topology-change" | "client-error", listener: (change: { readonly type: string }) => void): unknown;
  sendCommand(...parameters: unknown[]): Promise<unknown>;
  nodeClient(node: unknown): NodeRedis | Promise<NodeRedis>;
  /** A pool lends one of its clients. */
  execute<Result>(use: (client: NodeRedis) => Promise<Result>): Promise<Result>;
}

/** Version 4 reads the first; later ones the second, where 36 is the `$` of a bulk string. */
const AS_BYTES = { returnBuffers: true, typeMapping: { 36: Buffer } };
/** A cluster's or a sentinel's `isReadonly`. A replica could still hold what was just deleted. */
const ON_PRIMARY = false;

export function nodeRedisConnection(given: NodeRedis): Connection {
  const has = (name: string): boolean => name in given;
  if (has("GET") && !has("isOpen"))
    throw new TypeError("A RedisStore cannot use a callback client; pass the client that legacy() was called on");
  const client = given.options?.legacyMode ? given.v4 : given;
  const isCluster = has("nodeClient");
  const isSentinel = has("getMasterNode") || has("release");
  const isPool = has("totalClients");
  const prefix = Buffer.from(client._keyPrefix ?? "");

  // `sendCommand` leaves the prefix to its caller.
  const prefixed = (key: Argument): Argument => Buffer.concat([prefix, Buffer.from(key)]);
  const sendTo = (server: NodeRedis, parameters: Argument[]): Promise<unknown> =>
    isSentinel ? server.sendCommand(ON_PRIMARY, parameters, AS_BYTES) : server.sendCommand(parameters, AS_BYTES);

  function send({ name, before = [], keys, after = [] }: Command, through = client): Promise<unknown> {
    const names = prefix.length > 0 ? keys.map(prefixed) : keys;
    const parameters = [name, ...before, ...names, ...after];
    return isCluster ? client.sendCommand(names[0], ON_PRIMARY, parameters, AS_BYTES) : sendTo(through, parameters);
  }

  return {
    prefix,
    isCluster,
    serverOf: (key) => client.slots?.[slotOf(prefix, key)]?.master.address,
    // Only a sentinel sends a command again, once it has connected to the primary anew.
    drops: dropsOf(client, (drops) => {
      if (!isSentinel) return;
      client.on?.("topology-change", ({ type }) => type === "MASTER_CHANGE" && drops.note());
      client.on?.("client-error", ({ type }) => type === "MASTER" && drops.note());
    }),
    send,
    get:
      isCluster || prefix.length > 0
        ? (key) => send({ name: "get", keys: [key] })
        : (key) => sendTo(client, ["get", key]),
    sendAll(commands) {
      const all = (through: NodeRedis): Promise<unknown[]> => Promise.all(commands.map((one) => send(one, through)));
      // A pool would give each command a client to itself, and make the rest wait.
      return isPool ? client.execute(all) : all(client);
    },
    async scans() {
      const servers = isCluster
        ? await Promise.all(client.masters?.map((node) => client.nodeClient(node)) ?? [])
        : [client];
      if (servers.length === 0) throw new Error("The Redis cluster is not connected");
      return servers.map((server) => (parameters) => sendTo(server, ["scan", ...parameters]));
    },
  };
}
