import { valueBytes } from "../../core/bytes/arrays.js";
import type { Stack } from "./stacks.js";

/** A stack with its size and times for all the samples together. */
export interface Measured extends Stack {
  readonly bytes: number;
  dumpMicroseconds: number;
  loadMicroseconds: number;
}

export const totalTime = (stack: Measured): number => stack.dumpMicroseconds + stack.loadMicroseconds;

/** One call's time, from a run that is long enough for the clock. */
function microseconds(action: () => unknown): number {
  const start = performance.now();
  let calls = 0;
  for (; calls === 0 || performance.now() - start < 10; calls++) action();
  return ((performance.now() - start) * 1000) / calls;
}

export function measure(stacks: readonly Stack[], samples: readonly unknown[]): Measured[] {
  const runs = stacks.map((stack) => {
    const coderAt = (i: number) => stack.measured[i % stack.measured.length];
    const dumpAll = (): Uint8Array[] => samples.map((sample, i) => valueBytes(coderAt(i).dump(sample)));
    const payloads = dumpAll();
    const loadAll = (): unknown => payloads.map((payload, i) => coderAt(i).load(payload));
    const bytes = payloads.reduce((sum, { length }) => sum + length, 0);
    return { result: { ...stack, bytes, dumpMicroseconds: Infinity, loadMicroseconds: Infinity }, dumpAll, loadAll };
  });
  // The stacks take turns and keep their best round, so that none is timed only while the engine is still warming up.
  const deadline = performance.now() + 5000;
  for (let round = 0; round === 0 || (round < 8 && performance.now() < deadline); round++) {
    for (const { result, dumpAll, loadAll } of runs) {
      result.dumpMicroseconds = Math.min(result.dumpMicroseconds, microseconds(dumpAll));
      result.loadMicroseconds = Math.min(result.loadMicroseconds, microseconds(loadAll));
    }
  }
  return runs.map(({ result }) => result);
}
