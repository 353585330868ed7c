/** If one of these is set, whatever it was meant for, `yaml` prints the text that it reads to standard output. */
const DEBUG_VARIABLES = ["LOG_TOKENS", "LOG_STREAM"];

/** Hides those variables from a parse. It is synchronous, so no other code sees them gone. */
export function quietly<Result>(parse: () => Result): Result {
  const env = globalThis.process?.env ?? {};
  const hidden = DEBUG_VARIABLES.filter((name) => env[name]).map((name) => [name, env[name]] as const);
  for (const [name] of hidden) delete env[name];
  try {
    return parse();
  } finally {
    for (const [name, value] of hidden) env[name] = value;
  }
}
