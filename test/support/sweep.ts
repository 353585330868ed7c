import { migrate, SingleBytePrefixVersion } from "packrail";
import { expect } from "vitest";

/** Sweeps one payload from one coder to another. The message of the problem that kept it, or undefined if it was rewritten. */
export async function whyNotMigrated(payload: string | Uint8Array, from: any, to: any = from) {
  let written = false;
  let problem: string | undefined;
  const source = {
    rows: [{ payload: Buffer.concat([Buffer.of(0), Buffer.from(payload)]) }],
    write: () => (written = true),
  };
  await migrate(source, new SingleBytePrefixVersion(1, { 0: from, 1: to }), {
    onProblem: (_, error) => {
      problem = error.message;
    },
  });
  expect(written).toBe(problem === undefined);
  return problem;
}
