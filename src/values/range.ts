/**
 * Ruby's Range. A null end or beginning leaves that side open.
 *
 * @example
 * ```ts
 * import { Yaml } from "packrail";
 * import { Range } from "packrail/ruby";
 *
 * Yaml.load("!ruby/range 1...5"); // => new Range(1, 5, true)
 * ```
 */
export class Range<Bound = unknown> {
  readonly begin: Bound | null;
  readonly end: Bound | null;
  readonly excludeEnd: boolean;

  constructor(begin: Bound | null, end: Bound | null, excludeEnd = false) {
    this.begin = begin ?? null;
    this.end = end ?? null;
    this.excludeEnd = excludeEnd;
  }

  toString(): string {
    return `${String(this.begin ?? "")}${this.excludeEnd ? "..." : ".."}${String(this.end ?? "")}`;
  }

  toJSON(): { begin: unknown; end: unknown; excludeEnd: boolean } {
    const printable = (bound: unknown): unknown => (typeof bound === "bigint" ? String(bound) : bound);
    return { begin: printable(this.begin), end: printable(this.end), excludeEnd: this.excludeEnd };
  }
}
