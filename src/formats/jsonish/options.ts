import { type CoderLike, castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { checkChoice } from "../../core/options.js";
import { Json } from "../json/index.js";
import { type RubyOptions, type RubySettings, resolveRubyOptions } from "../shared/ruby-options.js";
import { type Abilities, abilitiesOf } from "./abilities.js";
import { RESERVED_CLASSES } from "./notation.js";

const LOSSES = ["fraction", "zone", "keys", "markerKey"] as const;

export type Loss = (typeof LOSSES)[number];

export interface JsonishOptions extends RubyOptions {
  /** The key that names an object's class. Default `"_ruby_class"`. */
  readonly marker?: string;
  /** What stores the plain data. Default `Json`. */
  readonly encoder?: CoderLike;
  /** What a dump may drop instead of throwing: a second's fraction, a time's zone, the type and order of keys, the marker key. */
  readonly allowLoss?: readonly Loss[];
}

export interface Settings extends RubySettings {
  readonly marker: string;
  readonly encoder: Coder<unknown, unknown>;
  readonly hasDefaultEncoder: boolean;
  readonly encoderKeeps: Abilities;
  readonly allowLoss: readonly Loss[];
}

export function resolveSettings(options: JsonishOptions): Settings {
  const { marker = "_ruby_class", allowLoss = [] } = options;
  const ruby = resolveRubyOptions(options);
  if (typeof marker !== "string") throw new TypeError("marker must be a string");
  if (marker === "name" || marker === "value") throw new RangeError(`The format itself uses the key ${marker}`);
  if (!Array.isArray(allowLoss)) throw new TypeError(`allowLoss takes a list of ${LOSSES.join(", ")}`);
  for (const name of RESERVED_CLASSES) {
    if (ruby.classByName.has(name)) throw new TypeError(`The format itself uses the class name ${name}`);
  }
  // An escaped string is one level deeper for the encoder than for the user.
  const limits = { ...ruby.limits, maxDepth: Math.min(ruby.limits.maxDepth + 1, Number.MAX_SAFE_INTEGER) };
  const encoder = castUnknown(options.encoder ?? Json.with({ exact: ruby.exact, limits }));
  return {
    ...ruby,
    marker,
    encoder,
    hasDefaultEncoder: !options.encoder,
    encoderKeeps: abilitiesOf(encoder),
    allowLoss: allowLoss.map((loss) => checkChoice("allowLoss", loss, LOSSES)),
  };
}
