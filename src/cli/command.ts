export interface Flag {
  /** The name of its value. Without one, the flag is a switch. */
  readonly value?: string;
  readonly short?: string;
  /** It may be given several times, and its value is a list. */
  readonly multiple?: boolean;
  readonly help: string;
}

export type Flags = Readonly<Record<string, string | boolean | (string | boolean)[] | undefined>>;

export interface Command {
  readonly summary: string;
  /** What follows the command's name. */
  readonly usage: string;
  readonly maxArguments: number;
  readonly flags: Readonly<Record<string, Flag>>;
  /** The variables that it reads, with their meanings. */
  readonly environment?: Readonly<Record<string, string>>;
  readonly examples: readonly string[];
  /** Returns the exit status. */
  run(parameters: readonly string[], flags: Flags): Promise<number>;
}

/** The command line itself is wrong. */
export class UsageError extends Error {}

export function choice<const Choice extends string>(
  flags: Flags,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const given = flags[name];
  if (given === undefined || choices.includes(given as Choice)) return given as Choice | undefined;
  throw new UsageError(`--${name} must be one of ${choices.join(", ")}`);
}
