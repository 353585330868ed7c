import { chain, evolving, JsonSafe, VersionMismatchError } from "packrail";
import { afterAll, expect, test, vi } from "vitest";
import { z } from "zod";
import { PgBoss, Queue, Worker } from "./hosts/queues.js";
import { closing, HOST, startPostgres, startRedis } from "./servers.js";

const [redis, postgres] = await Promise.all([startRedis(), startPostgres()]);
afterAll(() => Promise.all([redis.stop(), postgres.stop()]));

const First = evolving(z.object({ email: z.string(), paidAt: z.date() }));
const Second = First.to(z.object({ emails: z.set(z.string()), paidAt: z.date() }), {
  up: ({ email, paidAt }) => ({ emails: new Set([email]), paidAt }),
  down: ({ emails, paidAt }) => ({ email: [...emails][0], paidAt }),
});
const [before, during, after] = [First, Second.writing(1), Second].map((data: any): any => chain(data, JsonSafe));
const paidAt = new Date(5);
const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000 });

/** Each gives a queue in which a failed job waits until `retry` is called. `work` returns the way to stop. */
const queues = {
  async BullMQ() {
    const connection = { host: HOST, port: redis.port };
    const queue = closing(new Queue("receipts", { connection }), (open) => open.close());
    return {
      add: (data) => queue.add("send", data, { attempts: 2, backoff: 3_600_000 }),
      async work(run) {
        const worker = new Worker("receipts", async (job) => run(job.data), { connection });
        return () => worker.close();
      },
      retry: () => queue.promoteJobs(),
    };
  },
  async "pg-boss"() {
    const boss = closing(await new PgBoss(postgres.url).start(), (open) => open.stop({ graceful: false }));
    await boss.createQueue("receipts");
    const retry = () => boss.getDb().executeSql("UPDATE pgboss.job SET start_after = now() RETURNING state");
    return {
      add: (data) => boss.send("receipts", data, { retryLimit: 1, retryDelay: 3600 }),
      async work(run) {
        await boss.work("receipts", { pollingIntervalSeconds: 0.5 }, async ([job]) => void run(job.data));
        return () => boss.offWork("receipts");
      },
      retry: () => eventually(async () => expect((await retry()).rows).toContainEqual({ state: "retry" })),
    };
  },
};

test.each(Object.entries(queues))("%s runs every job across a deploy", async (_, open) => {
  const queue = await open();
  await queue.add(during.dump({ emails: new Set(["during"]), paidAt }));
  await queue.add(after.dump({ emails: new Set(["after"]), paidAt }));

  const oldLoad = vi.fn(before.load);
  const stopOld = await queue.work(oldLoad);
  await eventually(() => expect(oldLoad).toHaveBeenCalledTimes(2));
  await stopOld();
  expect(oldLoad.mock.results).toEqual([
    { type: "return", value: { email: "during", paidAt } },
    { type: "throw", value: expect.any(VersionMismatchError) },
  ]);

  await queue.add(before.dump({ email: "before", paidAt }));
  await queue.retry();
  const sent = new Set();
  const stopNew = await queue.work((data) => void sent.add(after.load(data)));
  await eventually(() => expect(sent.size).toBe(2));
  await stopNew();
  expect(sent).toEqual(new Set(["before", "after"].map((email) => ({ emails: new Set([email]), paidAt }))));
});
