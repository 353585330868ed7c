/** Why a dump or load failed. Codes are stable; messages are not. */
export type ErrorCode =
  | "CLASS_MISSING"
  | "CLASS_NOT_PERMITTED"
  | "COMPUTE_TIMEOUT"
  | "DICTIONARY_MISSING"
  | "EXPIRED"
  | "FOREIGN_ERROR"
  | "INVALID_TEXT"
  | "INVALID_VALUE"
  | "MALFORMED"
  | "NOT_AUTHENTIC"
  | "NOT_BYTES"
  | "STORE_TIMEOUT"
  | "STORE_UNAVAILABLE"
  | "STORE_UNCERTAIN"
  | "TOO_DEEP"
  | "TOO_LARGE"
  | "TRAILING_BYTES"
  | "TRUNCATED"
  | "TYPE_MISMATCH"
  | "UNSUPPORTED_CODEC"
  | "UNSUPPORTED_RUNTIME"
  | "UNSUPPORTED_TYPE"
  | "VERSION_MISMATCH"
  | "WRONG_PURPOSE";

export interface ErrorDetails {
  readonly code?: ErrorCode;
  readonly cause?: unknown;
  readonly path?: string;
  readonly offset?: number;
}

/** Whether `type` is, or extends, the class of that kind in any installed copy of the package. */
export function isOfKind(type: unknown, kind: string): boolean {
  if (typeof type !== "function") return false;
  return Reflect.get(type, "packrailKind") === kind || isOfKind(Object.getPrototypeOf(type), kind);
}

/** A user's own subclass has no kind, and only its own instances. */
function isInstance(value: unknown, type: { readonly packrailKind: string }): boolean {
  if (!Object.hasOwn(type, "packrailKind")) return Function.prototype[Symbol.hasInstance].call(type, value);
  return isOfKind(Object.getPrototypeOf(value ?? 0)?.constructor, type.packrailKind);
}

/**
 * The base of Packrail's errors. Its `code` is stable between releases, and its message is not.
 *
 * @example
 * ```ts
 * import { Json, PackrailError } from "packrail";
 *
 * try {
 *   Json.dump({ tags: new Set() });
 * } catch (error) {
 *   if (!(error instanceof PackrailError)) throw error;
 *   [error.code, error.path]; // => ["UNSUPPORTED_TYPE", "tags"]
 * }
 * ```
 */
export class PackrailError extends Error {
  /** @internal */
  static packrailKind = "PackrailError";
  /** @internal */
  static defaultCode: ErrorCode = "INVALID_VALUE";
  override name = "PackrailError";
  declare readonly code: ErrorCode;
  /** Where in the value, such as `orders[3].total`. */
  declare path?: string;
  /** Where in the bytes that the failing coder was given. */
  declare offset?: number;

  constructor(message?: string, details: ErrorDetails = {}) {
    super(message, details);
    Object.assign(this, details, { code: details.code ?? new.target.defaultCode });
  }

  /** @internal An error from another installed copy counts too, since coders of two copies can be combined. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: `this` is the subclass on the right of `instanceof`
    return isInstance(value, this);
  }
}

/** A value could not be written. */
export class PackError extends PackrailError {
  /** @internal */
  static override packrailKind = "PackError";
  override name = "PackError";
}

/** A payload could not be read. */
export class UnpackError extends PackrailError {
  /** @internal */
  static override packrailKind = "UnpackError";
  /** @internal */
  static override defaultCode: ErrorCode = "MALFORMED";
  override name = "UnpackError";
}

/** The payload names a version or layout that the coder does not have. */
export class UnsupportedCodec extends UnpackError {
  /** @internal */
  static override packrailKind = "UnsupportedCodec";
  /** @internal */
  static override defaultCode: ErrorCode = "UNSUPPORTED_CODEC";
  override name = "UnsupportedCodec";
}
