import { type ErrorCode, UnpackError } from "./errors.js";

/** The payload holds a type that the coder does not know or permit. */
export class UnsupportedType extends UnpackError {
  /** @internal */
  static override packrailKind = "UnsupportedType";
  /** @internal */
  static override defaultCode: ErrorCode = "UNSUPPORTED_TYPE";
  override name = "UnsupportedType";
}

/** The payload was written for another shape of its struct or record. */
export class VersionMismatchError extends UnpackError {
  /** @internal */
  static override packrailKind = "VersionMismatchError";
  /** @internal */
  static override defaultCode: ErrorCode = "VERSION_MISMATCH";
  override name = "VersionMismatchError";
}

/** The payload names a class that the coder was not given. */
export class ClassMissingError extends UnpackError {
  /** @internal */
  static override packrailKind = "ClassMissingError";
  /** @internal */
  static override defaultCode: ErrorCode = "CLASS_MISSING";
  override name = "ClassMissingError";
}
