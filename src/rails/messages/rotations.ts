import { checkOptionNames } from "../../core/options.js";
import { isPlainObject } from "../../values/hash.js";

/** The coder's own settings, then each rotation's: the same, but for what it overrides. */
export function withRotations<Settings extends object, Given>(
  secret: Given,
  options: Settings & { readonly rotations?: readonly (Partial<Settings> & { readonly secret?: Given })[] },
  names: readonly string[],
  fixedNames: readonly string[] = [],
): (Settings & { readonly secret: Given })[] {
  if (!isPlainObject(options)) throw new TypeError("The options must be an object");
  checkOptionNames(options, [...names, ...fixedNames, "rotations"]);
  const { rotations = [] } = options;
  if (!Array.isArray(rotations) || !rotations.every(isPlainObject))
    throw new TypeError("rotations must be a list of settings, such as [{ secret }]");
  for (const rotation of rotations) checkOptionNames(rotation, [...names, "secret"]);
  return [{}, ...rotations].map((rotation) => ({ ...options, secret, ...rotation }));
}
