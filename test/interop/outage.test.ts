import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test, vi } from "vitest";
import { projectRoot } from "../support/folders.js";
import { HOST, startRedis, startRedisOn } from "./servers.js";

test.each(["ioredis", "node-redis"])(
  "a service on %s outlives a Redis that is frozen, killed and full",
  async (library) => {
    let redis = await startRedis();
    const service = spawn(process.execPath, ["test/interop/outage.js", library, `redis://${HOST}:${redis.port}`], {
      cwd: projectRoot,
    });
    onTestFinished(async () => {
      service.kill();
      await redis.signal("SIGKILL");
      await redis.stop();
    });
    const exited = once(service, "exit");
    let errors = "";
    service.stderr.on("data", (text) => (errors += text));
    const tallies: any[] = [];
    createInterface(service.stdout).on("line", (line) => tallies.push(JSON.parse(line)));
    const until = (check) => vi.waitFor(() => expect(check()).toBe(true), { timeout: 40_000, interval: 20 });
    const sum = (name, from = 0) => tallies.slice(from).reduce((total, tally) => total + tally[name], 0);
    const allHits = (from = tallies.length) =>
      until(() => tallies.slice(from).some(({ calls, computed, faults }) => calls > 0 && computed + faults === 0));

    async function outage(begin, end) {
      await allHits();
      await begin();
      const from = tallies.length + 1;
      await until(() => sum("computed", from) > 3000);
      // Each of the eight workers waits once, and after that only a rare try does, or reaches the client's queue.
      expect([sum("waited", from) < 16, sum("sent", from + 3) < 16]).toEqual([true, true]);
      await end();
      await allHits();
    }

    await outage(
      () => redis.signal("SIGSTOP"),
      () => redis.signal("SIGCONT"),
    );
    await outage(
      () => redis.signal("SIGKILL"),
      async () => {
        await redis.stop();
        redis = await startRedisOn(redis.port);
      },
    );

    const command = (...words) => execFileSync("redis-cli", ["-h", HOST, "-p", String(redis.port), ...words]);
    const from = tallies.length;
    command("config", "set", "maxmemory", "1");
    command("flushall");
    await until(() => sum("faults", from) > 500);
    command("config", "set", "maxmemory", "0");
    await allHits();

    // It ends in the middle of an outage, when a timer that was left behind would show.
    await redis.signal("SIGKILL");
    await until(() => tallies.at(-1).faults > 8);
    service.stdin.end();
    expect([await exited, errors, sum("wrong")]).toEqual([[0, null], "", 0]);
  },
);
