// Runs in each toolchain, on the installed package, and so uses only its public names.
import { Json, MessagePack, UnpackError } from "packrail";
import { Cache } from "packrail/cache";
import { Marshal } from "packrail/marshal";
import released from "../fixtures/released.json";
import { NEEDS_NODE, written } from "../promises/written.js";

const bytesOf = (hex: string) => Uint8Array.from(hex.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
const hexOf = (payload: string | Uint8Array) =>
  Array.from(typeof payload === "string" ? new TextEncoder().encode(payload) : payload, (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");

// Bun's errors also have a line and a column of their own, so their bytes differ from Node's.
const WITH_ERRORS = "CodecFactory, codes 78 to 90";
const errorParts = (value: unknown): unknown =>
  value instanceof Error ? [value.constructor.name, value.message, value.stack, errorParts(value.cause)] : value;

/** The released payload opens as the value, and the value is written as it was. */
function opensAsReleased(name: string): boolean {
  const [{ dump, load }, value] = written[name];
  const [now, then] = [dump(value), bytesOf(released[name])];
  const loaded = load(typeof now === "string" ? new TextDecoder().decode(then) : then);
  if (name.startsWith("random")) return Json.dump([loaded, load(now)]) === Json.dump([value, value]);
  if (name === WITH_ERRORS)
    return hexOf(dump(loaded.map(errorParts))) === hexOf(dump((value as unknown[]).map(errorParts)));
  return hexOf(dump(loaded)) === hexOf(now) && (name.startsWith("compressed") || hexOf(now) === released[name]);
}

function failsWithUnpackError(load: (payload: Uint8Array) => unknown): boolean {
  try {
    load(Uint8Array.of(0xd4, 99, 0));
    return false;
  } catch (error) {
    return error instanceof UnpackError && error instanceof Error;
  }
}

async function cachesRichValues(): Promise<boolean> {
  const entries = new Map<string, Uint8Array>();
  const cache = new Cache({
    get: async (key) => entries.get(key),
    set: async (key, bytes) => void entries.set(key, bytes),
    delete: async (key) => entries.delete(key),
  });
  await cache.write("k", new Map([["long ".repeat(1000), new Date(5)]]));
  const found = await cache.read("k");
  return found instanceof Map && found.get("long ".repeat(1000)).getTime() === 5;
}

/** Names the checks that fail. */
export async function runChecks({ hasNode }: { hasNode: boolean }): Promise<{ passed: number; failed: string[] }> {
  const names = Object.keys(written).filter((name) => hasNode || !NEEDS_NODE.includes(name));
  const checks: [string, () => boolean | Promise<boolean>][] = [
    ...names.map((name): [string, () => boolean] => [name, () => opensAsReleased(name)]),
    ["entry points share their errors", () => failsWithUnpackError(Marshal.load)],
    ["an unknown extension is kept", () => hexOf(MessagePack.dump(MessagePack.load(bytesOf("d46300")))) === "d46300"],
    ["Cache", cachesRichValues],
  ];
  const failed: string[] = [];
  for (const [name, holds] of checks) {
    try {
      if (!(await holds())) failed.push(name);
    } catch (error) {
      failed.push(`${name}: ${error}`);
    }
  }
  return { passed: checks.length - failed.length, failed };
}
