import { ringOf } from "./ring.js";

/** A memjs client, or anything with its methods and its `serializer` hook, which is the only way to set flags. */
export interface MemcachedClient {
  get(key: string): Promise<{ readonly value: unknown; readonly flags: unknown }>;
  set(key: string, value: Uint8Array, options: { expires?: number }): Promise<unknown>;
  delete(key: string): Promise<unknown>;
}

type Done = (error: unknown, response?: { readonly val: Buffer }) => void;
type Count = (key: string, amount: number, options: { initial: number; expires: number }) => Promise<unknown>;

/** @internal */
export interface Memjs extends MemcachedClient {
  readonly servers?: readonly { readonly host: string; readonly port: number }[];
  readonly options?: object;
  add: MemcachedClient["set"];
  increment: Count;
  decrement: Count;
  perform(key: string, request: Buffer, sequence: number, done: Done, retries?: number): void;
}

/** The client with some members replaced, on the same connections. The user's own calls are not affected. */
function viewOf(client: Memjs, members: object): Memjs {
  return new Proxy(client, { get: (target, name) => Reflect.get(name in members ? members : target, name) });
}

/** @internal The client as Dalli would behave: its choice of server, and no default expiry. */
export function asDalli(client: MemcachedClient): Memjs {
  const { servers = [], options } = client as Memjs;
  const getServer = ringOf(servers.map(({ host, port }) => `${host}:${port}`));
  return viewOf(client as Memjs, { getServer, options: { ...options, expires: 0 } });
}

/** @internal The client, writing these flags and leaving bytes alone. */
export function withFlags(client: Memjs, flags: number): Memjs {
  const serializer = {
    serialize(_opcode: number, value: Buffer, extras: Buffer) {
      extras.writeUInt32BE(flags);
      return { value, extras };
    },
    deserialize: (_opcode: number, value: Buffer, extras: Buffer) => ({ value, extras }),
  };
  return viewOf(client, { serializer });
}

/** @internal memjs misreads a sum past 32 bits, so this takes it from the server's own response. */
export async function addTo(client: Memjs, key: string, amount: number, expires: number): Promise<number> {
  if (Math.abs(amount) >= 2 ** 32) throw new RangeError("memjs can step a counter by less than 2 ** 32 at a time");
  let sum: Buffer | undefined;
  const perform: Memjs["perform"] = (name, request, sequence, done) =>
    client.perform(name, request, sequence, (error, response) => {
      sum = response?.val;
      done(error, response);
    });
  const options = { initial: Math.max(amount, 0), expires };
  await viewOf(client, { perform })[amount < 0 ? "decrement" : "increment"](key, Math.abs(amount), options);
  return Number(sum?.readBigUInt64BE());
}
