import { InvalidValue } from "../core/failures.js";
import { Decimal } from "./decimal.js";
import { Float } from "./float.js";
import { INSPECT } from "./inspect.js";
import { Rational } from "./rational.js";

export type Real = number | bigint | Float | Rational | Decimal;

function isReal(value: unknown): value is Real {
  if (typeof value === "number" || typeof value === "bigint") return true;
  return value instanceof Float || value instanceof Rational || value instanceof Decimal;
}

/**
 * Ruby's Complex.
 *
 * @example
 * ```ts
 * import { Complex } from "packrail/ruby";
 *
 * new Complex(1, 2).toString(); // => "1+2i"
 * ```
 */
export class Complex {
  readonly real: Real;
  readonly imaginary: Real;

  constructor(real: Real, imaginary: Real = 0) {
    if (!isReal(real) || !isReal(imaginary)) throw new InvalidValue("A Complex needs two real numbers");
    this.real = real;
    this.imaginary = imaginary;
  }

  toString(): string {
    return `${this.real}+${this.imaginary}i`.replace("+-", "-");
  }

  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [INSPECT](): string {
    return `Complex(${this})`;
  }
}
