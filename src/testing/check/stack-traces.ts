import { isA } from "../../core/realm.js";
import { valueText } from "./value-text.js";

/** Runs a dump while the errors in its value have no trace, which names the machine's paths and moves with each edit. */
export function withoutStackTraces<Result>(value: unknown, dump: () => Result): Result {
  const traces = new Map<Error, string>();
  valueText(value, (inner) => {
    if (isA(inner, Error) && typeof inner.stack === "string") traces.set(inner, inner.stack);
  });
  for (const error of traces.keys()) Reflect.set(error, "stack", "");
  try {
    return dump();
  } finally {
    for (const [error, trace] of traces) Reflect.set(error, "stack", trace);
  }
}
