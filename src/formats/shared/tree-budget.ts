import type { PackError, UnpackError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";

/** A low `maxBytes` is meant for payloads, and must not refuse the tree of a small one. */
const LEAST_BUDGET = 2 ** 26;

/** The memory that the syntax tree of one text may take. */
export function treeBudget({ maxBytes }: Limits): number {
  return Math.max(maxBytes, LEAST_BUDGET);
}

export function treeTooLarge(ErrorClass: typeof PackError | typeof UnpackError): Error {
  const problem = "Parsing the text would take more memory than limits.maxBytes; raise that limit";
  return new ErrorClass(problem, { code: "TOO_LARGE" });
}
