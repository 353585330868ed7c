/**
 * A number that dumps as a float even when it is whole, so that Ruby reads `1.0` and not `1`.
 *
 * @example
 * ```ts
 * import { Json } from "packrail";
 * import { Float } from "packrail/ruby";
 *
 * Json.dump([1, new Float(1)]); // => "[1,1.0]"
 * ```
 */
export class Float {
  declare readonly value: number;

  constructor(value: number) {
    this.value = +value;
  }

  valueOf(): number {
    return this.value;
  }

  toString(): string {
    return floatText(this.value);
  }

  toJSON(): number {
    return this.value;
  }
}

/** The value of a float from a payload. */
export function loadFloat(value: number, exact: boolean): number | Float {
  return exact && Number.isInteger(value) ? new Float(value) : value;
}

/** The shortest text that reads back as this number and as a float: `1.0`, `-0.0`, `1.0e+21`, `NaN`. */
export function floatText(value: number): string {
  return Object.is(value, -0) ? "-0.0" : String(value).replace(/^-?\d+(?=e|$)/, "$&.0");
}
