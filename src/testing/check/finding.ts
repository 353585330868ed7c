/** Something that would break stored data, or that the lock file lacks. */
export interface FormatFinding {
  /** The name of the format. */
  readonly name: string;
  readonly rule: "old-data-opens" | "readers-first" | "versions-are-fixed" | "values-come-back" | "lock-is-current";
  /** What broke, for which payload, and what to do. */
  readonly message: string;
}

export type Problem = Omit<FormatFinding, "name">;

/** The option to paste into a shell. */
export function retireOption(format: string, what?: string): string {
  return `--retire '${(what ? `${format}: ${what}` : format).replaceAll("'", "'\\''")}'`;
}

export function reasonOf(error: unknown): string {
  const { message = String(error), path } = Object(error) as { message?: string; path?: string };
  return path && !message.includes(path) ? `${message} (at ${path})` : message;
}
