import { migrate, SingleBytePrefixVersion } from "packrail";
import { expect } from "vitest";

/** Migrates one payload, and gives what is written in its place, or else the problem that is reported. */
export async function sweep(payload: string | Uint8Array, from: any, to = from) {
  const coder = new SingleBytePrefixVersion(1, { 0: from, 1: to });
  const rows = [{ payload: Buffer.concat([Uint8Array.of(0), Buffer.from(payload)]) }];
  const outcome: { written?: Buffer; problem?: string } = {};
  const write = (_row: unknown, bytes: any) =>
    Boolean(Object.assign(outcome, { written: Buffer.from(bytes.subarray(1)) }));
  await migrate({ rows, write }, coder, {
    onProblem: (_, error) => Object.assign(outcome, { problem: error.message }),
  });
  return outcome;
}

/** The message of the problem that kept a payload as it was, or undefined if it was rewritten. */
export async function whyNotMigrated(payload: string | Uint8Array, from: any, to = from) {
  const { written, problem } = await sweep(payload, from, to);
  expect(written === undefined).toBe(problem !== undefined);
  return problem;
}

/** Sweeps a list of payloads, and gives what is stored afterwards, the report, and each problem's message by row. */
export async function sweepList(payloads: readonly any[], coder: any, options = {}, run: any = migrate) {
  const stored = [...payloads];
  const problems: Record<number, string> = {};
  const source = {
    rows: payloads.map((payload, id) => ({ id, payload })),
    write: ({ id }, payload) => Boolean(Object.assign(stored, { [id]: payload })),
  };
  const onProblem = ({ id }, error) => Object.assign(problems, { [id]: error.message });
  return { stored, problems, report: await run(source, coder, { ...options, onProblem }) };
}
