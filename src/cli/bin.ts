#!/usr/bin/env node
import { run } from "./run.js";

// Whoever closed the pipe, such as `head`, has all that they want.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`packrail: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

const status = await run(process.argv.slice(2));
// A user's module may hold a connection open, so the process is ended once its output is out.
process.stderr.write("", () => process.stdout.write("", (error) => error || process.exit(status)));
