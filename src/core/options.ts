import type { Format } from "./coder.js";

/** Makes a ready format from a function that builds its coder. `names` are the options that it knows. */
export function defineFormat<Base extends object, Options extends object>(
  names: readonly (keyof Options)[],
  build: (options: Options) => Base,
  options = {} as Options,
): Format<Base, Options> {
  checkOptionNames(options, names);
  return { ...build(options), with: (more: Options) => defineFormat(names, build, { ...options, ...more }) };
}

/** A misspelt option would otherwise change what is stored, silently. */
export function checkOptionNames(options: object, names: readonly PropertyKey[]): void {
  for (const name in options) {
    if (!names.includes(name)) throw new TypeError(`Unknown option ${name}`);
  }
}

export function checkInteger(name: string, value: number, min: number, max = 2 ** 53): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} must be an integer, ${min} to ${max}`);
}

export function checkChoice<const Choice>(name: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new RangeError(`${name} must be one of ${choices.join(", ")}`);
}
