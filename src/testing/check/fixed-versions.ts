// The rule that a version's number always means the same.

import { equal } from "../../values/equality/equal.js";
import type { CurrentFormat } from "./current.js";
import { type Problem, retireOption } from "./finding.js";
import type { LockedFormat } from "./lock.js";
import { findPart, isKind } from "./parts.js";
import { schemaChange } from "./schemas.js";

const problem = (message: string): Problem => ({ rule: "versions-are-fixed", message });

export const schemaName = (part: string): string => `schema of ${part}`;

export function changedSchemas(current: CurrentFormat, earlier: LockedFormat, retired: readonly string[]): Problem[] {
  return Object.entries(earlier.schemas ?? {}).flatMap(([part, before]) => {
    const now = current.schemas[findPart(current, part) ?? ""];
    if (now?.vendor !== before.vendor || equal(now.schema, before.schema) || retired.includes(schemaName(part)))
      return [];
    return problem(
      `The ${schemaName(part)} has changed: ${schemaChange(before.schema, now.schema)}. ` +
        "Processes on two deploys would disagree on what this version holds. Undo the change, and add a version for it. " +
        `If it still takes the same values, run with ${retireOption(current.name, schemaName(part))}.`,
    );
  });
}

export function reusedNumbers(current: CurrentFormat, retired: readonly string[]): Problem[] {
  const reused = retired.filter((part) => isKind(part, "version", "unmarked", "key") && findPart(current, part));
  return reused
    .filter((part) => !part.startsWith(schemaName("")))
    .map((part) =>
      problem(`The code has ${part}, which was retired. Backups may still hold it, so take a new number.`),
    );
}
