import { InvalidValue } from "../core/failures.js";
import { INSPECT } from "./inspect.js";
import { greatestCommonDivisor, type Integer, narrowInteger } from "./integer.js";

/** Reducing takes quadratic time, so wider fractions stay as given. Ruby writes them reduced. */
const REDUCIBLE_BITS = 512;

/**
 * Ruby's Rational, in lowest terms, with the sign on the numerator.
 *
 * @example
 * ```ts
 * import { Rational } from "packrail/ruby";
 *
 * new Rational(2, -4).toString(); // => "-1/2"
 * ```
 */
export class Rational {
  readonly numerator: Integer;
  readonly denominator: Integer;

  constructor(numerator: Integer, denominator: Integer = 1) {
    const whole = (part: Integer): boolean => typeof part === "bigint" || Number.isSafeInteger(part);
    if (!whole(numerator) || !whole(denominator) || Number(denominator) === 0) {
      throw new InvalidValue("A Rational needs two integers, and a denominator other than zero");
    }
    const top = BigInt(numerator);
    const bottom = BigInt(denominator);
    const reducible = [top, bottom].some((part) => BigInt.asIntN(REDUCIBLE_BITS, part) === part);
    const divisor = (reducible ? greatestCommonDivisor(top, bottom) : 1n) * (bottom < 0n ? -1n : 1n);
    this.numerator = narrowInteger(top / divisor);
    this.denominator = narrowInteger(bottom / divisor);
  }

  toString(): string {
    return `${this.numerator}/${this.denominator}`;
  }

  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [INSPECT](): string {
    return `Rational(${this})`;
  }
}
