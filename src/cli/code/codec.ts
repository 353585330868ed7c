import { listable } from "../../formats/shared/types/listable.js";
import { unknownTemporalTypes } from "../unknown-values.js";
import { type Expression, exported, list, method, type Options, options, spread, written } from "./expression.js";
import type { StandIns } from "./stand-ins.js";
import type { CodecNeeds } from "./steps.js";

export const JAVASCRIPT_TYPES = "javascriptTypes";
/** Among a codec's needs, where the runtime has no Temporal. */
export const TEMPORAL_POLYFILL = "temporalTypes";

const GLOBALS: Record<string, unknown> = { Symbol, Set, BigInt };

/** The command has no polyfill, so it runs this code with a reader of its own. */
function polyfillTypes(): Expression {
  const own = listable(unknownTemporalTypes());
  return spread(
    written("temporalTypes(Temporal)", () => [own], [
      exported("temporalTypes"),
      { imports: [["Temporal", "temporal-polyfill"]] },
    ]),
  );
}

export function typeNamed(name: string): Expression {
  if (name === TEMPORAL_POLYFILL) return polyfillTypes();
  if (name === JAVASCRIPT_TYPES) return spread(exported(name));
  return name in GLOBALS ? written(name, () => GLOBALS[name]) : exported(name);
}

export function builtCodec(types: Expression, given: Options = {}): Expression {
  return method(exported("CodecFactory"), "build", types, ...options(given));
}

export const isPlain = ({ types, missing, references }: CodecNeeds): boolean =>
  types.length + missing.length === 0 && !references;

/** The one codec that meets all of these needs. */
export function codecFor(needs: readonly CodecNeeds[], standIns: StandIns): Expression {
  const names = [...new Set(needs.flatMap(({ types }) => types))];
  const classes = standIns(needs);
  const isReady = names.join() === JAVASCRIPT_TYPES && classes.length === 0;
  const types = isReady ? exported(JAVASCRIPT_TYPES) : list([...names.map(typeNamed), ...classes]);
  return builtCodec(types, { references: needs.some(({ references }) => references) || undefined });
}
