import { PackError, UnpackError } from "../core/errors.js";
import { isProgramFault, quote } from "../core/failures.js";
import type { CommonOptions, FaultContext } from "./options.js";

type Operation = FaultContext["operation"];

const WARNINGS_A_MINUTE = 5;
const MAX_REMEMBERED = 100;

const asError = (thrown: unknown): Error =>
  typeof (thrown as Error)?.message === "string" ? (thrown as Error) : new Error(String(thrown));

/** Decides what becomes of a failed read or write: `onError`, a warning, or a rejection. */
export class Faults {
  readonly #options: CommonOptions<never>;
  /** Only an unreadable entry is absorbed. */
  readonly rejects: boolean;
  /** The operation whose failure was warned of. The outage lasts until that one works, as a full store still reads. */
  #failing: Operation | undefined;
  /** Bad values recur while the store is well, so each message is shown once. */
  readonly #shown = new Set<string>();
  #warnedAt: number[] = [];

  constructor(options: CommonOptions<never>, rejects: boolean) {
    for (const name of ["onError", "onUnreadable", "onEvent", "waitUntil"] as const) {
      if (typeof (options[name] ?? String) !== "function") throw new TypeError(`${name} must be a function`);
    }
    this.#options = options;
    this.rejects = rejects;
  }

  absorb(thrown: unknown, operation: Operation, key: string): void {
    const { onError, onUnreadable } = this.#options;
    const unreadable = operation === "read" && thrown instanceof UnpackError;
    if (isProgramFault(thrown) || (this.rejects && !unreadable)) throw thrown;
    const error = asError(thrown);
    if (unreadable) onUnreadable?.(key, thrown);
    if (onError) onError(error, { operation, key });
    else if (!(unreadable && (onUnreadable || this.rejects))) this.#warn(error, operation, key);
  }

  /** A `compute` failed, and its caller has a stale value in place of the error. */
  reportCompute(thrown: unknown, key: string): void {
    const { onError } = this.#options;
    if (onError) onError(asError(thrown), { operation: "read", key, inCompute: true });
    else this.#warn(asError(thrown), "compute", key);
  }

  succeeded(operation: Operation): void {
    if (this.#failing === operation) this.#failing = undefined;
  }

  #warn(error: Error, operation: Operation | "compute", key: string): void {
    const aboutValue = operation === "compute" || error instanceof PackError || error instanceof UnpackError;
    if (aboutValue ? this.#shown.has(error.message) || this.#shown.size >= MAX_REMEMBERED : this.#failing) return;
    this.#warnedAt = this.#warnedAt.filter((time) => time > Date.now() - 60_000);
    if (this.#warnedAt.length >= WARNINGS_A_MINUTE) return;
    this.#warnedAt.push(Date.now());
    if (aboutValue) this.#shown.add(error.message);
    else this.#failing = operation;
    const reason = (error.message || error.name).replace(/[\p{Cc}\p{Cf}]/gu, "?");
    console.warn(`Packrail's cache could not ${operation} ${quote(key)}: ${reason} (pass onError to see every fault)`);
  }
}
