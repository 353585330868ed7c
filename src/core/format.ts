import type { Format } from "./coder.js";

/** Makes a ready format from a function that builds its coder. `names` are the options that it knows. */
export function defineFormat<Base extends object, Options extends object>(
  names: readonly (keyof Options)[],
  build: (options: Options) => Base,
  options = {} as Options,
): Format<Base, Options> {
  checkOptionNames(options, names);
  return Object.freeze({
    ...build(options),
    with: (more: Options) => defineFormat(names, build, { ...options, ...more }),
  });
}

/** A misspelt option would otherwise change what is stored, silently. */
export function checkOptionNames(options: object, names: readonly PropertyKey[]): void {
  for (const name in options) {
    if (!names.includes(name)) throw new TypeError(`Unknown option ${name}; use ${names.join(", ")}`);
  }
}

export function checkInteger(name: string, value: number, min: number, max = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} must be an integer from ${min} to ${max}`);
}

export function checkChoice<const Choice>(name: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new RangeError(`${name} must be one of ${choices.join(", ")}`);
}
