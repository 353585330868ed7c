import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const RUNNER = fileURLToPath(new URL("rubies/run.js", import.meta.url));
// Node 20 crashes when it collects garbage inside a fast call to WASI.
const NODE_FLAGS = ["--no-warnings", ...(process.versions.node.startsWith("20.") ? ["--no-turbo-fast-api-calls"] : [])];

function runningOn(binary: string) {
  return (script: string, input: unknown = null): any => {
    const options = { input: JSON.stringify(input), encoding: "utf8", maxBuffer: 2 ** 30 } as const;
    return JSON.parse(execFileSync(process.execPath, [...NODE_FLAGS, RUNNER, binary, script], options));
  };
}

/**
 * Like `ruby`, on Ruby 4.0 without its bundled gems, such as BigDecimal and OpenStruct.
 * Each call takes seconds to start, so ask for much at once.
 */
export const ruby40 = runningOn("@ruby/4.0-wasm-wasi/dist/ruby+stdlib.wasm");

/** Rails 8.0 on Ruby 3.3, with BigDecimal. It has no msgpack, and no sockets, which `active_support/all` requires. */
export const rails80 = runningOn("@rails-tutorial/wasm/dist/rails.wasm");
