import type { Coder } from "../core/coder.js";
import { PackError, UnpackError } from "../core/errors.js";
import { asPackError, asUnpackError, Misconfiguration, within } from "../core/failures.js";
import { equal } from "../values/equality/equal.js";
import { type Fields, isHash } from "../values/hash.js";
import { notingStripped } from "../values/stripped.js";
import type { StandardSchema } from "../values/struct/field.js";

type Step = PropertyKey | { readonly key: PropertyKey };

interface Result {
  readonly value?: unknown;
  readonly issues?: readonly { readonly path?: readonly Step[] }[];
}

/** Gives an error the path that these steps spell. */
export function at(error: Error, path: readonly Step[] = []): unknown {
  const keys = path.map((step) => (typeof step === "object" ? step.key : step));
  return keys.reduceRight<unknown>((inner, key) => within(inner, typeof key === "number" ? key : String(key)), error);
}

/** Where two unequal values first differ, as far as arrays and plain objects lead. */
export function pathToDifference(left: unknown, right: unknown, room = 32): Step[] {
  const areLists = Array.isArray(left) && Array.isArray(right);
  if (room === 0 || !(areLists || (isHash(left) && isHash(right)))) return [];
  const [a, b] = [left as Fields, right as Fields];
  const key = Object.keys({ ...a, ...b }).find((name) => !equal(a[name], b[name]));
  return key === undefined ? [] : [areLists ? Number(key) : key, ...pathToDifference(a[key], b[key], room - 1)];
}

/**
 * A Standard Schema as a coder. A load gives the schema's output, and notes what that lacks as a loss. A dump gives
 * back a value that the schema leaves as it is, and refuses any other. `user` is the name that messages give.
 */
export function schemaCoder<Value>(
  schema: StandardSchema<unknown, Value>,
  user: string,
): Coder<Value, Value, Value, unknown> {
  const asynchronous = `${user} needs a synchronous schema; this one is asynchronous, or one of its functions threw`;
  if (typeof schema?.["~standard"]?.validate !== "function") throw new TypeError(`${user} needs a Standard Schema`);
  if ("async" in schema && schema.async === true) throw new TypeError(asynchronous);

  function check(
    value: unknown,
    ErrorClass: typeof PackError | typeof UnpackError,
    settle: (error: unknown) => Error,
  ): Value {
    let result: Result | Promise<Result>;
    try {
      result = schema["~standard"].validate(value) as typeof result;
    } catch (error) {
      throw settle(error);
    }
    if ("then" in result) {
      result.catch(() => {});
      throw new Misconfiguration(asynchronous);
    }
    if (!result.issues) return result.value as Value;
    // A schema's own messages may quote the value, so they stay in the cause.
    const error = new ErrorClass("The schema refuses the value", { code: "TYPE_MISMATCH", cause: result.issues });
    throw settle(at(error, result.issues[0]?.path));
  }

  const checkLoaded = (data: unknown): Value => check(data, UnpackError, asUnpackError);

  return {
    dump(value) {
      const output = check(value, PackError, asPackError);
      if (equal(output, value)) return value;
      const problem =
        "The schema would change the value on load; dump the schema's output, which it must accept unchanged";
      throw asPackError(at(new PackError(problem, { code: "TYPE_MISMATCH" }), pathToDifference(value, output)));
    },
    load: (data) => notingStripped(checkLoaded, data),
  };
}
