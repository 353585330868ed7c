import type { Drops } from "./drops.js";

export type Argument = string | Buffer;

/** A command, with its keys apart, since clients differ in who prefixes and routes them. */
export interface Command {
  /** A constant of the store's, in lower case. Never a key or a value. */
  readonly name: string;
  readonly before?: readonly Argument[];
  /** In a cluster, exactly one. */
  readonly keys: readonly Argument[];
  readonly after?: readonly Argument[];
}

/** One server's SCAN, from the cursor on. */
export type Scan = (parameters: Argument[]) => Promise<unknown>;

/** Every library and mode as one. Each reply keeps its strings as bytes. */
export interface Connection {
  /** The client's `keyPrefix`. SCAN neither takes it nor removes it. */
  readonly prefix: Buffer;
  readonly isCluster: boolean;
  /** In a cluster, the address of the key's primary, once the client knows it. */
  readonly serverOf: (key: Argument) => string | undefined;
  readonly drops: Drops;
  /** Sends a command as the client's own methods would. */
  readonly send: (command: Command) => Promise<unknown>;
  /** Sends GET by the shortest way, since every hit is one. */
  readonly get: (key: Argument) => Promise<unknown>;
  /** Sends commands without waiting between them, so that they take one round trip for each server. */
  readonly sendAll: (commands: readonly Command[]) => Promise<unknown[]>;
  /** One for each server that holds keys. */
  readonly scans: () => Promise<Scan[]>;
}
