import { InvalidValue } from "../core/failures.js";
import { INSPECT } from "./inspect.js";

/** Keeps a short payload from spelling a number whose plain notation fills the memory. PostgreSQL stops here too. */
const MAX_EXPONENT = 131_072;

/**
 * Ruby's BigDecimal. It holds the digits, and does no arithmetic.
 *
 * @example
 * ```ts
 * import { Decimal } from "packrail/ruby";
 *
 * new Decimal("19.990").toString(); // => "19.99"
 * ```
 */
export class Decimal {
  /** One spelling for each value, as Ruby's: `0.1999e2`, `-0.0`, `NaN`, `Infinity`. */
  private readonly scientific: string;

  constructor(value: string | number | bigint) {
    this.scientific = normalize(Object.is(value, -0) ? "-0" : String(value));
  }

  /** Plain notation, with no exponent and no trailing zeros: `19.99`, `100`. */
  toString(): string {
    const parts = /^(-?)0\.(\d+)e(.+)$/.exec(this.scientific);
    if (!parts) return this.scientific.replace(".0", "");
    const [, sign, digits] = parts;
    const point = Number(parts[3]);
    if (point <= 0) return `${sign}0.${"0".repeat(-point)}${digits}`;
    if (point >= digits.length) return sign + digits.padEnd(point, "0");
    return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
  }

  toJSON(): string {
    return this.toString();
  }

  /** @internal The text of `BigDecimal#_dump`: a precision hint, a colon and the number. */
  toRuby(): string {
    const digits = /\.(\d+)/.exec(this.scientific)?.[1].length ?? 0;
    return `${(Math.ceil(digits / 9) + 1) * 9}:${this.scientific}`;
  }

  /** @internal */
  static fromRuby(text: string): Decimal {
    const hint = /^\d+:/.exec(text);
    if (!hint) throw new InvalidValue("A BigDecimal lacks its precision");
    return new Decimal(text.slice(hint[0].length));
  }

  /** @internal */
  [INSPECT](): string {
    return `Decimal(${this})`;
  }
}

function normalize(text: string): string {
  if (/^(NaN|[+-]?Infinity)$/.test(text)) return text.replace("+", "");
  const parts = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!parts) throw new InvalidValue("The text is not a decimal number");
  const [, sign, whole, fraction = "", exponent = "0"] = parts;
  const minus = sign === "-" ? "-" : "";
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return `${minus}0.0`;
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  const point = whole.length - first + Number(exponent);
  if (Math.abs(point) > MAX_EXPONENT) throw new InvalidValue(`A decimal's exponent is beyond ±${MAX_EXPONENT}`);
  return `${minus}0.${digits.slice(first, end)}e${point}`;
}
