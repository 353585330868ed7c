import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { Marshal } from "packrail/marshal";
import { expect, onTestFinished, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { startRedis } from "./servers.js";

const packrail = `"${process.execPath}" "${join(projectRoot, "dist/cli/bin.js")}"`;
const shell = (line: string) => spawnSync("sh", ["-c", line], { encoding: "utf8" });
/** util-linux's `script` gives the command a terminal. */
const onTerminal = (line: string, env = {}) =>
  spawnSync("script", ["-qec", line, "/dev/null"], {
    encoding: "utf8",
    env: { PATH: process.env.PATH, TERM: "xterm", ...env },
  });

test("--evaluate asks Ruby", () => {
  expect(shell(`${packrail} tokens --evaluate 'puts 1; [true, false, 0]'`).stdout).toBe(
    '"\\x04\\b" [ "\\b" T F i "\\x00"\n',
  );
  expect(shell(`${packrail} ast --evaluate 'proc {}'`)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^packrail: Ruby failed.*Proc.*\n$/),
  });
  expect(shell(`PATH=/nowhere ${packrail} ast --evaluate 1`).stderr).toContain("needs Ruby");
});

test("reads what redis-cli really prints", async () => {
  const { port, stop } = await startRedis();
  onTestFinished(stop);
  const bytes = Uint8Array.from({ length: 256 }, (_, i) => i);
  execFileSync("redis-cli", ["-p", String(port), "-x", "set", "k"], { input: Marshal.dump(bytes) });
  const { value } = JSON.parse(shell(`redis-cli -p ${port} --no-raw get k | ${packrail} inspect --json`).stdout);
  expect(value).toBe(Buffer.from(bytes).toString("base64"));
  const piped = (request: string, command: string) => shell(`redis-cli -p ${port} ${request} | ${packrail} ${command}`);
  expect(JSON.parse(piped("get k", "inspect --json").stdout)).toMatchObject({
    value,
    notes: [expect.stringContaining("line feed")],
  });
  for (const request of ["get missing", "--no-raw get missing"])
    expect(piped(request, "inspect")).toMatchObject({ status: 1, stderr: expect.stringContaining("key is absent") });
  for (const request of ["hgetall k", "--no-raw hgetall k"])
    expect(piped(request, "inspect").stderr).toContain("Redis answered with an error: WRONGTYPE");
  expect(piped("--no-raw mget k missing k", "advise").stdout).toMatch(/all 2 samples.*µs.*Recommended/s);
});

test("on a terminal: colour unless NO_COLOR, and no binary", () => {
  const inspect = `echo 04085b066906 | ${packrail} inspect`;
  expect(
    [onTerminal(inspect), onTerminal(inspect, { NO_COLOR: "1" }), shell(inspect)].map(({ stdout }) =>
      stdout.includes("\x1b["),
    ),
  ).toEqual([true, false, false]);
  expect(onTerminal(`echo [1] | ${packrail} convert --to marshal`)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("--output hex"),
  });
  expect(onTerminal(`${packrail} inspect`).status).toBe(2);
});
