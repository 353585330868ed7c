import type { Argument, Command, Connection } from "./connection.js";
import { slotOf } from "./slots.js";

/** ioredis, and its fork iovalkey. */
export interface Ioredis {
  readonly options?: { readonly keyPrefix?: Argument; readonly enableAutoPipelining?: boolean };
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

export function ioredisConnection(client: Ioredis): Connection {
  const isCluster = typeof client.nodes === "function";
  const groupsByServer = isCluster && Boolean(client.options?.enableAutoPipelining);
  const prefix = Buffer.from(client.options?.keyPrefix ?? "");
  const serverOf: Connection["serverOf"] = (key) => client.slots?.[slotOf(prefix, key)]?.[0];

  function send({ name, before = [], keys, after = [] }: Command): Promise<unknown> {
    // The grouping takes the first argument, as text, for the key. A wrong guess fails the user's commands beside it too.
    const wouldMislead = groupsByServer && (before.length > 0 || typeof keys[0] !== "string");
    return (wouldMislead ? callAlone : call)(client, name, [...before, ...keys, ...after]);
  }

  return {
    prefix,
    isCluster,
    serverOf,
    send,
    sendAll: (commands) => Promise.all(commands.map(send)),
    async scans() {
      // A cluster knows its servers only once it is connected.
      await call(client, "ping", []);
      return (client.nodes?.("master") ?? [client]).map((node) => (parameters) => call(node, "scan", parameters));
    },
  };
}
