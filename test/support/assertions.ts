import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { UnpackError } from "packrail";
import { expect } from "vitest";

/** Stricter than `toStrictEqual`, which sees only a time's milliseconds and trips on a key named `constructor`. */
export const expectSame = (actual: unknown, expected: unknown) => deepStrictEqual(actual, expected);

/** Asserts that `action` throws this class, with these properties, and returns the error. */
export function expectFailure(action: () => unknown, Kind: any, properties: object = {}): any {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(Kind);
    expect(error).toMatchObject(properties);
    return error;
  }
  expect.unreachable(`Expected a ${Kind.name}`);
}

/** Cuts and alters payloads: each must give a value or an `UnpackError`. */
export function expectSurvivesDamage(load: (payload: Uint8Array) => unknown, payloads: Uint8Array[], numRuns = 2000) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...payloads), edits, fc.option(fc.nat(), { freq: 2 }), (payload, changes, cut) => {
      const damaged = Uint8Array.from(payload);
      for (const [at, byte] of changes) damaged[at % damaged.length] = byte;
      try {
        load(cut === null ? damaged : damaged.subarray(0, cut % (damaged.length + 1)));
      } catch (error) {
        expect(error).toBeInstanceOf(UnpackError);
      }
    }),
    { numRuns },
  );
}

/** Lists that each hold the one before twice: tiny in memory, 2 ** levels items when written out. */
export function doublingLists(levels: number): unknown[] {
  let list: unknown[] = ["x"];
  for (let i = 0; i < levels; i++) list = [list, list];
  return list;
}
