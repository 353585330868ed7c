import { writeFileSync } from "node:fs";
import { join } from "node:path";
import zlib from "node:zlib";
import { vi } from "vitest";
import { run } from "../../src/cli/run.js";
import { scratchFolder } from "../support/folders.js";

export type Payload = string | Uint8Array;

export const hasZstd = "zstdCompressSync" in zlib;

export function fileOf(content: Payload) {
  const file = join(scratchFolder(), "payload");
  writeFileSync(file, content);
  return file;
}

/** Runs the command from source in this process, which is much quicker than starting one. Each input is a file. */
export async function packrail(args: string | string[], inputs: Payload | Payload[] = [], environment = {}) {
  const [out, error] = [process.stdout, process.stderr].map((stream) => {
    const chunks: Buffer[] = [];
    const spy = vi.spyOn(stream, "write").mockImplementation((chunk) => chunks.push(Buffer.from(chunk)) > 0);
    return { chunks, spy };
  });
  // On a clock that leaps, advise times each stack once, and they all tie.
  let seconds = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => ++seconds * 1000);
  for (const [name, value] of Object.entries<string>(environment)) vi.stubEnv(name, value);
  try {
    const status = await run([...(Array.isArray(args) ? args : args.split(" ")), ...[inputs].flat().map(fileOf)]);
    const bytes = Buffer.concat(out.chunks);
    return { status, bytes, out: String(bytes), error: String(Buffer.concat(error.chunks)) };
  } finally {
    for (const { spy } of [out, error]) spy.mockRestore();
    clock.mockRestore();
    vi.unstubAllEnvs();
  }
}

export async function inspected(inputs: Payload | Payload[], args: string[] = [], environment = {}) {
  const { status, out, error } = await packrail(["inspect", "--json", ...args], inputs, environment);
  const result = out ? JSON.parse(out) : {};
  return { ...result, status, stderr: error, names: result.layers?.map(({ name }) => name).join(", ") };
}

export const user = (id: number) => ({
  id,
  email: `customer${id * 7919}@example.com`,
  status: ["awaiting payment", "shipped", "returned"][id % 3],
  address: { country: "Portugal", postcode: `${1000 + ((id * 37) % 9000)}` },
});
