import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import { countCollisions } from "./collisions.js";

/** Narrower integers print about as fast as any text. */
const WIDE_BITS = 1024;

/** Bounds one dump's work of printing the same wide integers again, which a few aliases can ask for. */
export class IntegerRepeats {
  /** The work of all the wide integers so far, repeated or not. */
  total = 0;
  private readonly costs = new Map<bigint, number>();
  private left: number;

  constructor(maxBytes: number) {
    this.left = maxBytes / 2;
  }

  count(value: bigint): void {
    if (BigInt.asIntN(WIDE_BITS, value) === value) return;
    const known = this.costs.get(value);
    if (known !== undefined) {
      this.repeat(known);
      return;
    }
    countCollisions(this.costs, value, PackError);
    // Printing takes about this power of the width in bytes.
    const cost = (value.toString(16).length / 2) ** 1.5;
    this.costs.set(value, cost);
    this.total += cost;
  }

  repeat(cost: number): void {
    this.total += cost;
    this.left -= cost;
    if (this.left < 0) throw tooLarge(PackError);
  }
}
