import { isOfKind, PackError, PackrailError, UnpackError } from "./errors.js";

type Failure = typeof PackError | typeof UnpackError;

/** A name from a payload (a key, a class, a zone), short and safe to print. */
export function quote(name: string): string {
  return JSON.stringify(name.slice(0, 100)).replace(/[\p{Cc}\p{Cf}]/gu, "?");
}

// `within` and `settle` may run with the stack all but used up, where compiling a RegExp makes V8 end the process.

function isBareName(text: string): boolean {
  const isLetter = (sign: string): boolean =>
    (sign >= "a" && sign <= "z") || (sign >= "A" && sign <= "Z") || sign === "_";
  return text !== "" && [...text].every((sign, i) => isLetter(sign) || (i > 0 && sign >= "0" && sign <= "9"));
}

/** Adds one step to the front of an error's path, as the error leaves a container. */
export function within(error: unknown, step: string | number): unknown {
  if (error instanceof PackrailError) {
    const head = isBareName(`${step}`) ? step : `[${JSON.stringify(step)}]`;
    const tail = error.path ?? "";
    error.path = head + (tail && tail[0] !== "[" ? "." : "") + tail;
  }
  return error;
}

/** The name of a value's type, for messages, which never show the value itself. */
export function typeName(value: unknown): string {
  if (typeof value !== "object") return typeof value;
  if (value === null) return "null";
  // Decimal.js, for one, sets the constructor on each instance.
  const own = Object.getOwnPropertyDescriptor(value, "constructor")?.value;
  const prototype = Object.getPrototypeOf(value);
  return (typeof own === "function" && own.prototype === prototype ? own : prototype?.constructor)?.name || "object";
}

/** The advice of a format that has no types to add. A codec then names the type that it lacks. */
export const USE_A_CODEC = "; use CodecFactory";

export function cannotDump(format: string, value: unknown, advice = ""): PackError {
  return new PackError(`${format} cannot hold this ${typeName(value)}${advice}`, { code: "UNSUPPORTED_TYPE" });
}

export function tooDeep(ErrorClass: Failure, offset?: number): PackrailError {
  return new ErrorClass("The data nests past limits.maxDepth", { code: "TOO_DEEP", offset });
}

export function tooLarge(ErrorClass: Failure): PackrailError {
  return new ErrorClass("The data expands past limits.maxBytes", { code: "TOO_LARGE" });
}

/** Neither a `PackError` nor an `UnpackError`, since the data is fine. */
export function unsupportedRuntime(message: string): PackrailError {
  return new PackrailError(message, { code: "UNSUPPORTED_RUNTIME" });
}

export function isUnsupportedRuntime(error: unknown): error is PackrailError {
  return error instanceof PackrailError && error.code === "UNSUPPORTED_RUNTIME";
}

/** A mistake in how a coder was built, which could not show until it ran. */
export class Misconfiguration extends TypeError {
  static packrailKind = "Misconfiguration";
}

/** Whether the program or its runtime is at fault, and not the data. Nothing may take that for a miss. */
export function isProgramFault(error: unknown): error is Error {
  return isUnsupportedRuntime(error) || isOfKind(Object(error).constructor, Misconfiguration.packrailKind);
}

/** What a coder's outermost `catch` throws: of the given kind, with the path in its message. */
function settle(ErrorClass: Failure, error: unknown, offset?: number): PackrailError {
  if (isProgramFault(error)) return error as PackrailError;
  if (error instanceof ErrorClass) {
    error.offset ??= offset;
    if (error.path) error.message = `${error.message.split(" (at ")[0]} (at ${error.path.slice(0, 200)})`;
    return error;
  }
  if (error instanceof InvalidValue) return new ErrorClass(error.message, { offset });
  const message = String((error as Error)?.message);
  if (message.includes("call stack") || message.includes("recursion")) return tooDeep(ErrorClass, offset);
  // A foreign message may quote the data, so it stays in the cause.
  return new ErrorClass(`Unexpected ${typeName(error)}; see the cause`, {
    code: "FOREIGN_ERROR",
    cause: error,
    offset,
  });
}

export function asPackError(error: unknown): PackError {
  return settle(PackError, error);
}

export function asUnpackError(error: unknown, offset?: number): UnpackError {
  return settle(UnpackError, error, offset);
}

/** What a value's constructor throws. Its message quotes no data, so a reader passes it on as a malformed payload. */
export class InvalidValue extends RangeError {}
