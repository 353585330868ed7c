import { ringOf } from "./ring.js";
import { keepSocketsApart, type MemjsServer } from "./sockets.js";

export interface MemcachedItem {
  readonly value: unknown;
  readonly flags: unknown;
}

/** A memjs client, or anything with its methods and its `serializer` hook, which is the only way to set flags. */
export interface MemcachedClient {
  get(key: string): Promise<MemcachedItem>;
  set(key: string, value: Uint8Array | string, options: { expires?: number }): Promise<unknown>;
  delete(key: string): Promise<unknown>;
}

interface Reply {
  readonly header: { readonly status: number; readonly cas: Buffer };
  readonly val: Buffer;
}

type Done = (error: unknown, reply?: Reply) => void;
type Count = (key: string, amount: number, options: { initial: number; expires: number }) => Promise<unknown>;

/** @internal */
export interface Memjs extends MemcachedClient {
  readonly servers?: readonly MemjsServer[];
  readonly options?: object;
  /** The index of a key's server. */
  getServer: (key: string) => number;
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
  for (const server of servers) keepSocketsApart(server);
  const getServer = ringOf(servers.map(({ host, port }) => `${host}:${port}`));
  return viewOf(client as Memjs, { getServer, options: { ...options, expires: 0 } });
}

/** @internal The client, failing where it would send a request again. The server may have carried out the first. */
export function sendingOnce(client: Memjs): Memjs {
  return viewOf(client, { options: { ...client.options, retries: 1, failover: false } });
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

/** The client, showing each reply to `see` before memjs takes it apart. */
function watching(client: Memjs, see: (reply: Reply) => void): Memjs {
  const perform: Memjs["perform"] = (key, request, sequence, done) =>
    client.perform(key, request, sequence, (error, reply) => {
      if (reply) see(reply);
      done(error, reply);
    });
  return viewOf(client, { perform });
}

/** @internal memjs misreads a sum past 32 bits, so this takes it from the server's own reply. */
export async function addTo(client: Memjs, key: string, amount: number, expires: number): Promise<number> {
  if (Math.abs(amount) >= 2 ** 32) throw new RangeError("memjs can step a counter by less than 2 ** 32 at a time");
  let sum: Buffer | undefined;
  const counter = watching(client, ({ val }) => {
    sum = val;
  });
  await counter[amount < 0 ? "decrement" : "increment"](key, Math.abs(amount), {
    initial: Math.max(amount, 0),
    expires,
  });
  return Number(sum?.readBigUInt64BE());
}

/** @internal An item, with the number that the server changes at each write of it: its "CAS value". */
export async function getWithRevision(client: Memjs, key: string): Promise<MemcachedItem & { revision: bigint }> {
  let revision = 0n;
  const item = await watching(client, ({ header }) => {
    revision = header.cas.readBigUInt64BE();
  }).get(key);
  return { ...item, revision };
}

/** Where a request's header holds the revision. memjs has no option for it. */
const REVISION_OFFSET = 16;
const NOT_FOUND = 1;
const CHANGED = 2;

/** @internal Makes one write or delete apply only to that revision of the item, and tells whether it did. */
export function atRevision(
  client: Memjs,
  revision: bigint,
  change: (client: Memjs) => Promise<unknown>,
): Promise<boolean> {
  if (revision === 0n) throw new Error("This memcached cannot swap a value, because it was started with --disable-cas");
  return new Promise((resolve, reject) => {
    const perform: Memjs["perform"] = (key, request, sequence, done) => {
      request.writeBigUInt64BE(revision, REVISION_OFFSET);
      client.perform(key, request, sequence, (error, reply) => {
        // memjs would log these as errors.
        if (reply?.header.status === NOT_FOUND || reply?.header.status === CHANGED) resolve(false);
        else done(error, reply);
      });
    };
    change(viewOf(client, { perform })).then(() => resolve(true), reject);
  });
}
