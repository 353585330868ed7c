// This folder gives plain data versions: a schema for each, and the functions that lead from one to the next.

import type { Coder } from "../../core/coder.js";
import { described, type Fact } from "../../core/description.js";
import { noteOtherVersion } from "../../core/load-notes.js";
import { checkInteger, checkOptionNames } from "../../core/options.js";
import { VersionMismatchError } from "../../core/type-errors.js";
import type { StandardSchema } from "../../values/struct/field.js";
import { schemaCoder } from "../schema.js";
import { downgrade, type History, upgrade, type Version } from "./history.js";
import { Mark } from "./mark.js";

export interface EvolvingOptions {
  /** The number of the first schema, once earlier versions are retired. Default 1. */
  readonly version?: number;
  /** The member that holds the version. Default `"_v"`. */
  readonly mark?: string;
}

/** A coder between the newest version's values and plain data of any version. */
export interface EvolvingCoder<Value> extends Coder<Value, unknown> {
  /** The version that `dump` writes. */
  readonly currentVersion: number;
  /** The version of some data, known to this coder or not. */
  readonly versionOf: (data: unknown) => number;
}

export interface Evolving<Value, Input = Value> extends EvolvingCoder<Value> {
  /** Adds the next version. `up` makes it from the one before, and `down` goes back, which only `writing` needs. */
  readonly to: <Next, NextInput = Next>(
    schema: StandardSchema<NextInput, Next>,
    steps: {
      readonly up: (earlier: Value) => NoInfer<NextInput>;
      readonly down?: (value: NoInfer<Next>) => Input;
    },
  ) => Evolving<Next, NextInput>;
  /** The same coder, but it writes an earlier version, for as long as some process reads no later one. */
  readonly writing: (version: number) => EvolvingCoder<Value>;
}

const versionWith = (number: number, schema: StandardSchema): Version => ({
  number,
  schema,
  checks: schemaCoder(schema, "evolving"),
});

const factOf = ({ number, schema }: Version): Fact => ({ kind: "version", name: String(number), schema });

function coderOf(history: History, mark: Mark, currentVersion: number): EvolvingCoder<unknown> {
  const first = history[0].number;
  const versionOf = (data: unknown): number => mark.versionOf(data);
  const coder: EvolvingCoder<unknown> = {
    currentVersion,
    versionOf,
    dump: (value) => mark.add(downgrade(history, currentVersion - first, value), currentVersion),
    load(data) {
      const version = versionOf(data);
      if (!history[version - first]) {
        const known = version < first ? `starts at version ${first}` : `ends at version ${first + history.length - 1}`;
        throw new VersionMismatchError(`The data has version ${version}, and this coder ${known}`);
      }
      if (version !== currentVersion) noteOtherVersion();
      return upgrade(history, version - first, mark.remove(data));
    },
  };
  return described(coder, () => ({
    name: "evolving",
    writes: [factOf(history[currentVersion - first])],
    reads: history.map(factOf),
    versioned: { currentVersion, versionOf, mark: mark.name },
  }));
}

function evolvingOf(history: History, mark: Mark): Evolving<unknown> {
  const newest = history[history.length - 1].number;
  const {
    to,
    writing,
  }: Pick<Evolving<unknown>, "to" | "writing"> = {
    to(schema, steps) {
      checkOptionNames(steps, ["up", "down"]);
      const { up, down } = steps ?? {};
      if (typeof up !== "function" || (down !== undefined && typeof down !== "function"))
        throw new TypeError("to takes a schema, and then the functions { up, down }");
      return evolvingOf([...history, { ...versionWith(newest + 1, schema), up, down }], mark) as never;
    },
    writing(version) {
      checkInteger("The version to write", version, history[0].number, newest);
      const lacking = history.find(({ number, down }) => number > version && !down);
      if (lacking) throw new TypeError(`To write version ${version}, version ${lacking.number} needs a down function`);
      return coderOf(history, mark, version);
    },
  };
  return { ...coderOf(history, mark, newest), to, writing };
}

/**
 * Gives plain data versions, each with a Standard Schema, such as one of Zod, Valibot or ArkType. The coder loads every
 * version as the newest type, and dumps plain data for any format. What is stored already is version 1.
 *
 * @example
 * ```ts
 * import { chain, evolving, Json } from "packrail";
 * import { z } from "zod";
 *
 * const User = evolving(z.object({ mail: z.string() })).to(z.object({ email: z.string() }), {
 *   up: ({ mail }) => ({ email: mail }),
 *   down: ({ email }) => ({ mail: email }),
 * });
 *
 * chain(User, Json).load('{"mail":"a@example.com"}'); // => { email: "a@example.com" }
 * chain(User, Json).dump({ email: "a@example.com" }); // => '{"_v":2,"email":"a@example.com"}'
 * chain(User.writing(1), Json).dump({ email: "a@example.com" }); // => '{"mail":"a@example.com"}'
 * ```
 */
export function evolving<Value, Input = Value>(
  schema: StandardSchema<Input, Value>,
  options: EvolvingOptions = {},
): Evolving<Value, Input> {
  checkOptionNames(options, ["version", "mark"]);
  const first = versionWith(checkInteger("version", options.version ?? 1, 1), schema);
  return evolvingOf([first], new Mark(options.mark ?? "_v")) as never;
}
