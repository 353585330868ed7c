// A stack is one way through a coder, such as `version 1, Json, Gzip`. A reader may know each of a payload's parts and
// still not read it, because it expects one more around them, or another order.

import { type Description, descriptionOf } from "../../core/description.js";

type Steps = readonly string[];

function stepsOfInner({ name, inner = [], versioned }: Description, which: "reads" | "writes"): Steps[][] {
  const { unprefixed } = Object(versioned) as { unprefixed?: number };
  return inner
    .filter(({ onlyReads }) => which === "reads" || !onlyReads)
    .map(({ coder, version }) => {
      const isMarked = version !== undefined && version !== unprefixed && !name.endsWith("Cache");
      return stepsOf(coder, which).map((steps) => (isMarked ? [`version ${version}`, ...steps] : steps));
    });
}

function stepsOf(coder: object, which: "reads" | "writes"): Steps[] {
  const description = descriptionOf(coder);
  if (!description) return [[]];
  const { name, inner, versioned, [which]: facts = [] } = description;
  if (name === "evolving")
    return facts.map((fact) => (fact.name === "1" ? [] : [`version in ${Object(versioned).mark}`]));
  // Its flag is there whether it compresses or not.
  if (!inner || name === "ConditionalCompressor") return [[name]];
  const all = stepsOfInner(description, which);
  if (name !== "chain") return all.flat();
  return all.reduce((before, next) => before.flatMap((steps) => next.map((more) => [...steps, ...more])));
}

export function stacksOf(coder: object, which: "reads" | "writes"): string[] {
  return [...new Set(stepsOf(coder, which).map((steps) => steps.join(", ")))].filter(Boolean).sort();
}
