import type { PackError, UnpackError } from "../../core/errors.js";
import { tooDeep, tooLarge, within } from "../../core/failures.js";
import type { IntegerRepeats } from "../shared/integer-repeats.js";
import type { Settings } from "./options.js";

export type Entries = readonly (readonly [key: unknown, value: unknown])[];

/** Smaller containers are converted again rather than remembered, which keeps ordinary data cheap. */
const REMEMBERED_SIZE = 32;

interface Converted {
  readonly result: unknown;
  readonly size: number;
  readonly extraSize: number;
  readonly height: number;
  /** The work of printing its wide integers. */
  readonly printing: number;
}

/**
 * One conversion of a tree, within the limits. Both directions need them: an encoder that has references, such as YAML,
 * can load a cycle, or a small value that is huge as a tree.
 */
export abstract class Walk {
  protected readonly settings: Settings;
  private readonly ErrorClass: typeof PackError | typeof UnpackError;
  private readonly converted = new Map<object, Converted>();
  /** Set by a writer, at the first wide integer. */
  protected integers: IntegerRepeats | undefined;
  private depth = 0;
  private deepest = 0;
  protected size = 0;
  /** What the payload is known to take beyond `size`. */
  protected extraSize = 0;
  private repeated = 0;

  constructor(settings: Settings, ErrorClass: typeof PackError | typeof UnpackError) {
    this.settings = settings;
    this.ErrorClass = ErrorClass;
  }

  abstract convert(value: unknown): unknown;

  protected array(items: readonly unknown[]): unknown {
    return this.container(items, () => {
      this.spend(items.length);
      return this.items(items);
    });
  }

  protected items(items: readonly unknown[]): unknown {
    const result: unknown[] = [];
    try {
      while (result.length < items.length) result.push(this.convert(items[result.length]));
    } catch (error) {
      throw within(error, result.length);
    }
    return result;
  }

  /** Runs `convert` one level down, unless this container's result is known. */
  protected container(source: object, convert: () => unknown): unknown {
    const known = this.converted.get(source);
    if (known) return this.repeat(known);
    const { depth, deepest, size, extraSize } = this;
    const printed = this.integers?.total ?? 0;
    this.deepest = 0;
    this.reach(++this.depth);
    const result = convert();
    if (this.isRemembered(size)) {
      const printing = (this.integers?.total ?? 0) - printed;
      const height = this.deepest - depth;
      this.converted.set(source, {
        result,
        size: this.size - size,
        extraSize: this.extraSize - extraSize,
        height,
        printing,
      });
    }
    this.depth = depth;
    this.reach(deepest);
    return result;
  }

  /** Whether to keep the result of the container that began when the size was `start`. */
  protected isRemembered(start: number): boolean {
    return this.size - start > REMEMBERED_SIZE;
  }

  /** Counts towards `maxBytes`: one for an item, and one for a character. */
  protected spend(size: number): void {
    this.size += size;
    if (this.size > this.settings.limits.maxBytes) throw tooLarge(this.ErrorClass);
  }

  private repeat({ result, size, extraSize, height, printing }: Converted): unknown {
    this.integers?.repeat(printing);
    this.reach(this.depth + height);
    this.spend(size);
    this.extraSize += extraSize;
    this.repeated += size;
    // A tiny value that would take a foreign encoder seconds and most of the heap to reach `maxBytes`.
    if (this.repeated > Math.max(this.settings.limits.maxBytes / 16, (this.size - this.repeated) * 100)) {
      throw tooLarge(this.ErrorClass);
    }
    return result;
  }

  private reach(depth: number): void {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(this.ErrorClass);
    this.deepest = Math.max(this.deepest, depth);
  }
}
