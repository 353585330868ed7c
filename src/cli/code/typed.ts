// Compact and RichJson, which have JavaScript's types without being told.

import { TEMPORAL_POLYFILL, typeNamed } from "./codec.js";
import { configured, dictionaryOptions, type Expression, list } from "./expression.js";
import type { StandIns } from "./stand-ins.js";
import type { CodecNeeds, StepOf } from "./steps.js";

/** The option `types` that meets all of these needs, if any must be listed. */
export function typesOption(needs: readonly CodecNeeds[], standIns: StandIns): Expression | undefined {
  const polyfill = needs.some(({ types }) => types.includes(TEMPORAL_POLYFILL)) ? [typeNamed(TEMPORAL_POLYFILL)] : [];
  const types = [...polyfill, ...standIns(needs)];
  return types.length > 0 ? list(types) : undefined;
}

/** The one coder for steps that all have the same name. */
export function typedCoder(steps: readonly StepOf<"typed">[], standIns: StandIns): Expression {
  const needs = steps.map((step) => step.needs);
  return configured(steps[0].name, {
    types: typesOption(needs, standIns),
    references: needs.some(({ references }) => references) || undefined,
    ...dictionaryOptions(steps),
  });
}
