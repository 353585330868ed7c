import type { Coder } from "../../core/coder.js";
import { PackError, PackrailError, UnpackError } from "../../core/errors.js";
import { asPackError, asUnpackError, isProgramFault } from "../../core/failures.js";
import { equal } from "../../values/equality/equal.js";
import { at, pathToDifference } from "../schema.js";
import { copyOf } from "./copy.js";

export interface Version {
  readonly number: number;
  readonly schema: object;
  readonly checks: Coder<unknown, unknown>;
  /** From the version before this one, and back to it. The first version has neither. */
  readonly up?: (earlier: never) => unknown;
  readonly down?: (value: never) => unknown;
}

/** Versions with consecutive numbers, the earliest first. */
export type History = readonly Version[];

/** The error for a failed step. What the user's function threw may quote the data, so it stays in the cause. */
function failed(ErrorClass: typeof PackError | typeof UnpackError, problem: string, cause: unknown): unknown {
  if (isProgramFault(cause)) return cause;
  const { code, path } = cause instanceof PackrailError ? cause : ({ code: "FOREIGN_ERROR" } as Partial<PackrailError>);
  const error = new ErrorClass(problem, { code, path, cause });
  return ErrorClass === PackError ? asPackError(error) : asUnpackError(error);
}

/** Runs an `up` or a `down` on a copy, so that it can change its argument, and checks the result. */
function convert(value: unknown, direction: "up" | "down", owner: Version, target: Version): unknown {
  const ErrorClass = direction === "up" ? UnpackError : PackError;
  let result: unknown;
  try {
    result = owner[direction]?.(copyOf(value) as never);
  } catch (error) {
    throw failed(ErrorClass, `The ${direction} function of version ${owner.number} threw; see the cause`, error);
  }
  try {
    return target.checks.load(result);
  } catch (error) {
    const problem = `The schema of version ${target.number} refuses what the ${direction} function of version ${owner.number} gave`;
    throw failed(ErrorClass, problem, error);
  }
}

/** The newest version's value for data of the version at `index`. */
export function upgrade(history: History, index: number, data: unknown): unknown {
  let value = history[index].checks.load(data);
  for (let i = index + 1; i < history.length; i++) value = convert(value, "up", history[i], history[i]);
  return value;
}

/** Data of the version at `index`, proven to load as the value. */
export function downgrade(history: History, index: number, value: unknown): unknown {
  let data = history[history.length - 1].checks.dump(value);
  if (index === history.length - 1) return data;
  for (let i = history.length - 1; i > index; i--) data = convert(data, "down", history[i], history[i - 1]);
  const problem = `Version ${history[index].number} cannot hold this value, which would load`;
  let loaded: unknown;
  try {
    loaded = upgrade(history, index, data);
  } catch (error) {
    throw failed(PackError, `${problem} with an error`, error);
  }
  if (equal(loaded, value)) return data;
  throw asPackError(at(new PackError(`${problem} as another`), pathToDifference(value, loaded)));
}
