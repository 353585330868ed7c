import fc from "fast-check";
import { migrate } from "packrail";
import { expect, test, vi } from "vitest";
import { ENTRIES } from "../../../scripts/entries.js";
import { sweepList } from "../../support/sweep.js";
import { cut, FLAWS, type Row, recordFor } from "./records.js";
import { COMBINATORS, FORMATS, type Stack, stacks } from "./stacks.js";

const entries = Object.keys(ENTRIES).filter((name) => !/cache|stores|adapters|testing/.test(name));
const exported = (await Promise.all(entries.map((name) => import(name)))).flatMap(Object.entries);
const modules = (import.meta as any).glob(["../../../src/coders/**/*.ts", "../../../src/crypto/*.ts"], { eager: true });

vi.resetModules();
const otherCopy = await import("packrail");

/** Sweeps rows with every kind of flaw, checks each, and gives the flaws of those that were rewritten. */
async function sweepAndCheck(stack: Stack, choices: Iterator<number>, refresh: boolean, run = migrate) {
  const pick = (list) => list[choices.next().value % list.length];
  const rows = ["none", "none", ...FLAWS].map((flaw) => ({ flaw, holds: new Set(), pick }) as Row);
  const payloads = rows.map((row) => {
    const payload = stack.store(recordFor(row), row);
    return row.flaw === "cut" ? cut(payload, row) : payload;
  });
  const { stored, report } = await sweepList(payloads, stack.coder, { refresh }, run);
  const rewritten = rows.filter(({ flaw, holds }, i) => {
    if (stored[i] === payloads[i]) return false;
    const opened = stack.open(Buffer.from(stored[i]));
    expect({ flaw, lost: [...holds].filter((word) => !opened.includes(word)) }).toEqual({ flaw, lost: [] });
    return true;
  });
  expect(report.rewritten).toBe(rewritten.length);
  expect((await sweepList(stored, stack.coder, { refresh }, run)).report.rewritten).toBe(0);
  return rewritten.map(({ flaw }) => flaw);
}

const hasVersions = ({ recipe }: Stack) => /Version|Encrypted|Signed|evolving/.test(recipe) && !recipe.includes("own");

test("after a sweep through any nesting of coders, a row is untouched or holds all that it held", async () => {
  const choices = fc.infiniteStream(fc.noShrink(fc.noBias(fc.nat(11))));
  await fc.assert(
    fc.asyncProperty(stacks, choices, fc.boolean(), fc.boolean(), async (stack, picks, refresh, fromOtherCopy) => {
      await sweepAndCheck(stack, picks, refresh || !hasVersions(stack), fromOtherCopy ? otherCopy.migrate : migrate);
    }),
    { numRuns: Number(process.env.RUNS ?? 300) },
  );
});

function* firstChoices() {
  for (;;) yield 0;
}

const named = (name: string): Stack => ({ ...FORMATS[name], recipe: name });
const wrapped = (name: string, inner: Stack, other = inner): Stack => ({
  ...inner,
  ...COMBINATORS[name](inner, other, 1),
});

test.each(Object.keys(COMBINATORS))(
  "the law holds, and a good row is rewritten, with %s inside versions and around them",
  async (name) => {
    // This current version can hold anything that a load gives, even undefined.
    const versioned = (old) => wrapped("SingleBytePrefixVersion", named("CodecFactory"), old);
    for (const stack of [versioned(wrapped(name, named("Yaml"))), wrapped(name, versioned(named("Yaml")))])
      expect(await sweepAndCheck(stack, firstChoices(), name.includes("own"))).toContain("none");
  },
);

test.each(Object.keys(FORMATS))("a good row is rewritten from and to %s", async (name) => {
  expect(await sweepAndCheck(wrapped("SingleBytePrefixVersion", named(name)), firstChoices(), false)).toContain("none");
});

test("every exported combinator, cipher and ready coder has joined", () => {
  const combinators = new Set(Object.values<object>(modules).flatMap(Object.values));
  const joined = Object.keys({ ...FORMATS, ...COMBINATORS }).map((name) => name.split(" ")[0]);
  const due = exported.filter(([, value]) => combinators.has(value) || (value?.dump && value?.load));
  expect(due.map(([name]) => name)).toEqual(expect.arrayContaining(["chain", "Encrypted", "Marshal"]));
  // That one holds nothing but Rails' records.
  expect(due.map(([name]) => name).filter((name) => !joined.includes(name))).toEqual(["ActiveRecordCoder"]);
});
