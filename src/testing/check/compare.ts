import { equal } from "../../values/equality/equal.js";
import type { CurrentFormat } from "./current.js";
import { type FormatFinding, type Problem, retireOption } from "./finding.js";
import { changedSchemas, reusedNumbers } from "./fixed-versions.js";
import type { Lock, LockedFormat, Retirement } from "./lock.js";
import { oldDataProblems } from "./old-data.js";
import { pinName } from "./pins.js";
import { readersFirstProblems } from "./readers-first.js";
import { retiredSince } from "./retiring.js";

export interface Comparison {
  readonly formats: ReadonlyMap<string, CurrentFormat>;
  readonly lock: Lock;
  readonly base: Lock;
  /** What this run retires. */
  readonly retiring: readonly Retirement[];
}

const of = (name: string, records: readonly Retirement[]): Retirement[] =>
  records.filter(({ format }) => format === name);
const namedIn = (records: readonly Retirement[]): string[] =>
  records.flatMap(({ what, payloads }) => [what ?? [], payloads].flat());

/** What the base has, and was taken out of the lock by hand or by a revert. */
function deletions(name: string, { lock, base, retiring }: Comparison): Problem[] {
  const ids = lock.formats.get(name)?.payloads.map(({ id }) => id) ?? [];
  const retired = namedIn(of(name, retiredSince(base, [...lock.retired, ...retiring])));
  const restore = "Restore the lock from the base, and update it again";
  const pins = base.formats.get(name)?.payloads.filter(({ id }) => !ids.includes(id) && !retired.includes(id)) ?? [];
  // Undoing a retirement brings its payloads back.
  const records = of(name, retiredSince(lock, base.retired)).filter(({ payloads }) =>
    payloads.some((id) => !ids.includes(id)),
  );
  return [
    ...pins.map((pin): Problem => {
      const message = `The payload ${pinName(pin)} was deleted from the lock, and data like it may be stored. ${restore}.`;
      return { rule: "old-data-opens", message };
    }),
    ...records.map(({ what = "the format" }): Problem => {
      const message = `The record that ${what} was retired is gone from the lock. ${restore}.`;
      return { rule: "versions-are-fixed", message };
    }),
  ];
}

function problemsOf(name: string, comparison: Comparison): Problem[] {
  const { formats, lock, base, retiring } = comparison;
  const current = formats.get(name);
  const records = [...lock.retired, ...retiring];
  const problems = [...(current?.problems ?? [])];
  for (const earlier of new Set([lock, base])) {
    const locked = earlier.formats.get(name);
    const retired = of(name, retiredSince(earlier, records));
    if (!locked || retired.some(({ what }) => what === undefined)) continue;
    if (!current) {
      const message =
        "The code no longer has this format, so nothing checks its data. Put it back under this name. " +
        `If none of its data is left, run with ${retireOption(name)}.`;
      return [{ rule: "old-data-opens", message }];
    }
    problems.push(
      ...oldDataProblems(current, locked, namedIn(retired)),
      ...changedSchemas(current, locked, namedIn(retired)),
      ...(earlier === base ? readersFirstProblems(current, locked) : []),
    );
  }
  const reused = current ? reusedNumbers(current, namedIn(of(name, records))) : [];
  return [...problems, ...reused, ...deletions(name, comparison)];
}

/** What the lock lacks, in a few words. */
function news(before: LockedFormat | undefined, after: LockedFormat, added: readonly { number: number }[]): string {
  if (!before) return "this format";
  const parts = Object.keys({ ...before.parts, ...after.parts }).filter((p) => before.parts[p] !== after.parts[p]);
  const all = [
    ...added.map(({ number }) => `the payload of sample ${number}`),
    ...parts.map((p) => `a change to ${p}`),
  ];
  if (all.length === 0) return "the latest schemas or stacks, or what its payloads load as";
  return all.slice(0, 3).join(", ") + (all.length > 3 ? ` and ${all.length - 3} more` : "");
}

/** Every finding, and the lock as an update would write it. */
export function compare(comparison: Comparison): { findings: FormatFinding[]; updated: Lock } {
  const { formats, lock, base, retiring } = comparison;
  const findings: FormatFinding[] = [];
  const entries = new Map<string, LockedFormat>();
  const names = [
    ...formats.keys(),
    ...lock.formats.keys(),
    ...base.formats.keys(),
    ...base.retired.map((r) => r.format),
  ];
  for (const name of new Set(names)) {
    // The lock and the base mostly agree, and so give the same problems.
    const problems = new Map(problemsOf(name, comparison).map((problem) => [problem.message, problem]));
    findings.push(...Array.from(problems.values(), (problem) => ({ name, ...problem })));
    const [current, before] = [formats.get(name), lock.formats.get(name)];
    if (!current) continue;
    const leaving = namedIn(of(name, retiring));
    const { entry, added } = current.locked(before?.payloads.filter(({ id }) => !leaving.includes(id)) ?? []);
    entries.set(name, entry);
    // Until the others are mended, an update would be refused.
    if (problems.size > 0 || equal(entry, before)) continue;
    const message = `The lock lacks ${news(before, entry, added)}. Run with --update, and commit the lock.`;
    findings.push({ name, rule: "lock-is-current", message });
  }
  return { findings, updated: { formats: entries, retired: [...lock.retired, ...retiring] } };
}
