import { join } from "node:path";
import fc from "fast-check";
import * as current from "packrail";
import { Temporal } from "temporal-polyfill";
import { expect, test } from "vitest";
import { releasedPackage } from "../../support/released-package.js";
import { Cart, HttpError, Id, Money, richValues, Sealed, types } from "../rich-json/values.js";

const released = await import(join(releasedPackage("0.2.0"), "dist/node/entries/index.js"));
const hooks = types.filter(({ type }) => type === Money || type === Id);

function outcome(action: () => unknown): { value?: any; refusal?: unknown } {
  try {
    return { value: action() };
  } catch (error) {
    return { refusal: [(error as Error).name, (error as any).code, (error as any).path] };
  }
}

class Rows extends Array {}
class Failure extends RangeError {}

const others = fc.constantFrom<unknown>(
  ...[undefined, new Date(Number.NaN), new DOMException("No", "AbortError"), new Failure("No"), Rows.of(1)],
  ...[new DataView(new ArrayBuffer(2)), new ArrayBuffer(3), new URLSearchParams("a=1"), { toJSON: () => [1n] }],
  ...[Temporal.Duration.from({ milliseconds: 1500 }), Temporal.Now.zonedDateTimeISO(), Temporal.Now.plainDateISO()],
);

test.each([
  [{}, [Cart, HttpError, Sealed]],
  [{ references: true }, [Cart, HttpError, Sealed]],
  [{ keys: "symbol", formatVersion: 0 }, [Cart, HttpError, Sealed]],
  [{ unlisted: "plain" }, []],
  [{ unlisted: "plain", references: true, limits: { maxDepth: 4 } }, []],
])("a codec with the options %j writes and reads as release 0.2.0 does", (options, classes) => {
  // Each release has classes of its own for structs and Ruby's hashes, so it would take the other's for unlisted ones.
  const isShared = (value: unknown) => !/struct Pair|SymbolHash/.test(current.RichJson.with({ types }).dump(value));
  const [today, then] = [current, released].map(({ CodecFactory, javascriptTypes, temporalTypes }) =>
    CodecFactory.build([...javascriptTypes, ...temporalTypes(Temporal), ...hooks, ...classes], options),
  );
  fc.assert(
    fc.property(richValues().filter(isShared), fc.option(others), (tree, other) => {
      const value = [tree, other, tree];
      const written = outcome(() => Uint8Array.from(then.dump(value)));
      expect(outcome(() => Uint8Array.from(today.dump(value)))).toEqual(written);
      if (!written.value) return;
      const [again, before] = [today, then].map((codec) => outcome(() => codec.dump(codec.load(written.value))));
      expect(again.refusal).toEqual(before.refusal);
      expect(Array.from(again.value ?? [])).toEqual(Array.from(before.value ?? []));
    }),
    { numRuns: 150 },
  );
});
