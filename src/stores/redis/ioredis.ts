import type { Argument, Command, Connection } from "./connection.js";
import { type Drops, dropsOf } from "./drops.js";
import { slotOf } from "./slots.js";

/** ioredis, and its fork iovalkey. */
export interface Ioredis {
  readonly options?: {
    readonly keyPrefix?: Argument;
    readonly enableAutoPipelining?: boolean;
    readonly scaleReads?: unknown;
    readonly host?: string;
    readonly port?: number;
  };
  readonly status?: string;
  on?(event: "ready" | "close" | "+node", listener: (node: Ioredis) => void): unknown;
  callBuffer(...command: Argument[]): Promise<unknown>;
  readonly [method: `${string}Buffer`]: (...parameters: Argument[]) => Promise<unknown>;
  pipeline(commands: Argument[][]): { exec(): Promise<[error: Error | null, reply: unknown][]> };
  nodes?(role: "master" | "all"): Ioredis[];
  /** The addresses of each slot's servers, the primary first. */
  readonly slots?: readonly (readonly string[] | undefined)[];
}

/** Under auto-pipelining, `callBuffer` loses the command's name and runs its first argument. Named methods do not. */
function call(client: Ioredis, name: string, parameters: Argument[]): Promise<unknown> {
  return `${name}Buffer` in client ? client[`${name}Buffer`](...parameters) : client.callBuffer(name, ...parameters);
}

async function callAlone(client: Ioredis, name: string, parameters: Argument[]): Promise<unknown> {
  const [[error, reply]] = await client.pipeline([[`${name}Buffer`, ...parameters]]).exec();
  if (error) throw error;
  return reply;
}

/** A replica could still hold what was just deleted. Whatever its `scaleReads`, a cluster sends a script to the primary. */
function onPrimary(command: Command): Command {
  const { name, keys } = command;
  if (name !== "get" && name !== "mget") return command;
  return { name: "eval", before: ["return redis.call(ARGV[1], KEYS[1])", "1"], keys, after: [name] };
}

/** Commands are written only to a connection that is ready, so a failed attempt to connect is no drop. */
function noteDrops(node: Ioredis, drops: Drops, server?: string): void {
  let isReady = node.status === "ready";
  node.on?.("ready", () => {
    isReady = true;
  });
  node.on?.("close", () => {
    if (isReady) drops.note(server);
    isReady = false;
  });
}

function noteClusterDrops(cluster: Ioredis, drops: Drops): void {
  const listen = (node: Ioredis): void => noteDrops(node, drops, `${node.options?.host}:${node.options?.port}`);
  for (const node of cluster.nodes?.("all") ?? []) listen(node);
  cluster.on?.("+node", listen);
}

export function ioredisConnection(client: Ioredis): Connection {
  const isCluster = typeof client.nodes === "function";
  const groupsByServer = isCluster && Boolean(client.options?.enableAutoPipelining);
  const prefix = Buffer.from(client.options?.keyPrefix ?? "");
  const serverOf: Connection["serverOf"] = (key) => client.slots?.[slotOf(prefix, key)]?.[0];

  const readsReplicas = isCluster && (client.options?.scaleReads ?? "master") !== "master";

  function send(command: Command): Promise<unknown> {
    const { name, before = [], keys, after = [] } = readsReplicas ? onPrimary(command) : command;
    // The grouping takes the first argument, as text, for the key. A wrong guess fails the user's commands beside it too.
    const wouldMislead = groupsByServer && (before.length > 0 || typeof keys[0] !== "string");
    return (wouldMislead ? callAlone : call)(client, name, [...before, ...keys, ...after]);
  }

  return {
    prefix,
    isCluster,
    serverOf,
    drops: dropsOf(client, (drops) => (isCluster ? noteClusterDrops : noteDrops)(client, drops)),
    send,
    get:
      isCluster || !("getBuffer" in client)
        ? (key) => send({ name: "get", keys: [key] })
        : (key) => client.getBuffer(key),
    sendAll: (commands) => Promise.all(commands.map(send)),
    async scans() {
      // A cluster knows its servers only once it is connected.
      await call(client, "ping", []);
      return (client.nodes?.("master") ?? [client]).map((node) => (parameters) => call(node, "scan", parameters));
    },
  };
}
