type Method = (...parameters: never[]) => unknown;

/** An ioredis client or cluster, or a node-redis client or cluster. */
export type RedisClient = { readonly callBuffer: Method } | { readonly sendCommand: Method };

type Argument = string | Uint8Array;
type Send = (command: Argument[]) => Promise<unknown>;

/** The two libraries as one. Every reply keeps its strings as bytes. */
export interface Connection {
  /** The client's `keyPrefix`. SCAN neither takes it nor removes it. */
  readonly prefix: string;
  /** Sends the command that `build` makes of a key, as the client's own methods would. */
  readonly send: (key: Uint8Array, build: (key: Uint8Array) => Argument[]) => Promise<unknown>;
  /** One sender for each server that holds keys. */
  readonly primaries: () => Promise<Send[]>;
}

interface Ioredis {
  readonly options?: { readonly keyPrefix?: string };
  callBuffer(...command: Argument[]): Promise<unknown>;
  readonly [method: `${string}Buffer`]: (...parameters: Argument[]) => Promise<unknown>;
  nodes?(role: "master"): Ioredis[];
}

interface NodeRedis {
  readonly options?: { readonly keyPrefix?: Argument };
  /** A cluster shows its options nowhere else. */
  readonly _options?: { readonly keyPrefix?: Argument };
  readonly masters?: readonly unknown[];
  sendCommand(...parameters: unknown[]): Promise<unknown>;
  nodeClient(node: unknown): NodeRedis | Promise<NodeRedis>;
}

/** Under auto-pipelining, `callBuffer` loses the command's name and runs its first argument. Named methods do not. */
const call = (client: Ioredis, [name, ...parameters]: Argument[]): Promise<unknown> =>
  `${name}Buffer` in client ? client[`${name}Buffer`](...parameters) : client.callBuffer(name, ...parameters);

function ioredis(client: Ioredis): Connection {
  return {
    prefix: client.options?.keyPrefix ?? "",
    send: (key, build) => call(client, build(key)),
    async primaries() {
      // A cluster knows its servers only once it is connected.
      await call(client, ["ping"]);
      return (client.nodes?.("master") ?? [client]).map((node) => (command) => call(node, command));
    },
  };
}

/** node-redis 4 reads the first; later ones the second, where 36 is the `$` of a bulk string. */
const AS_BYTES = { returnBuffers: true, typeMapping: { 36: Buffer } };

function nodeRedis(client: NodeRedis): Connection {
  const isCluster = typeof client.nodeClient === "function";
  const prefix = String((client.options ?? client._options)?.keyPrefix ?? "");
  return {
    prefix,
    send(name, build) {
      // `sendCommand` leaves the prefix to its caller.
      const key = prefix ? Buffer.concat([Buffer.from(prefix), name]) : name;
      return isCluster
        ? client.sendCommand(key, false, build(key), AS_BYTES)
        : client.sendCommand(build(key), AS_BYTES);
    },
    async primaries() {
      const nodes = isCluster
        ? await Promise.all(client.masters?.map((node) => client.nodeClient(node)) ?? [])
        : [client];
      if (nodes.length === 0) throw new Error("The Redis cluster is not connected");
      return nodes.map((node) => (command) => node.sendCommand(command, AS_BYTES));
    },
  };
}

export function connect(client: RedisClient): Connection {
  const methods: object = Object(client);
  if ("callBuffer" in methods) return ioredis(methods as Ioredis);
  if ("sendCommand" in methods) return nodeRedis(methods as NodeRedis);
  throw new TypeError("A RedisStore needs an ioredis or node-redis client");
}
