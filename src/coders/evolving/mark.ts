import { PackError, UnpackError } from "../../core/errors.js";
import { quote } from "../../core/failures.js";
import { noteLoss } from "../../core/load-notes.js";
import { type Fields, isHash, isPlainObject } from "../../values/hash.js";

/** Holds a value that cannot take the version as one more member. */
const WRAPPED = "_value";
const ADVICE = "if it belongs to the data, give evolving another mark";

/** The member in which data names its version. Version 1 has none. */
export class Mark {
  readonly name: string;

  constructor(name: string) {
    if (typeof name !== "string" || name === "" || name === WRAPPED || name in Object.prototype)
      throw new TypeError(`mark must be a member's name, other than ${WRAPPED} and those that every object inherits`);
    this.name = name;
  }

  versionOf(data: unknown): number {
    const version = isHash(data) ? data[this.name] : undefined;
    if (version === undefined) return 1;
    if (Number.isSafeInteger(version) && (version as number) > 0) return version as number;
    throw new UnpackError(`The member ${quote(this.name)} is not a version; ${ADVICE}`);
  }

  add(value: unknown, version: number): unknown {
    const isTaken = isHash(value) && Object.hasOwn(value, this.name);
    if (version === 1) {
      if (isTaken) throw new PackError(`The member ${quote(this.name)} would be read as a version; ${ADVICE}`);
      return value;
    }
    // Formats leave out a member that is undefined.
    if (value === undefined) throw new PackError("Undefined cannot have a version; use null");
    const takesMember = isPlainObject(value) && Object.getPrototypeOf(value) !== null && !(WRAPPED in value);
    return takesMember && !isTaken ? { [this.name]: version, ...value } : { [this.name]: version, [WRAPPED]: value };
  }

  /** The data without its mark. The data itself is the caller's, and stays as it is. */
  remove(data: unknown): unknown {
    if (!isHash(data) || data[this.name] === undefined) return data;
    const { [this.name]: _, ...members }: Fields = data;
    if (!(WRAPPED in members)) return members;
    if (Object.keys(members).length > 1) noteLoss(`the members beside ${WRAPPED}`);
    return members[WRAPPED];
  }
}
