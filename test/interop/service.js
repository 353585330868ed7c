// One process of a service under traffic, in one of its versions. Each line of input is a number of steps, and it
// answers when it has begun and finished that many more. Its last line lists its failures.
import { deepStrictEqual } from "node:assert";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { pg, Redis } from "./hosts/service-clients.js";

const [story, version, lane, redisUrl, connectionString] = process.argv.slice(2);
const [redis, database] = [new Redis(redisUrl), new pg.Client({ connectionString })];
const [{ start }] = await Promise.all([import(`./stories/${story}.js`), database.connect()]);
const run = async (text, values) => (await database.query(text, values)).rows;
const { step } = await start({ version, lane: Number(lane), redis, run, check: deepStrictEqual });

const failures = [];
let steps = 0;
let goal;
let running = true;
createInterface(process.stdin)
  .on("line", (more) => {
    goal = steps + 1 + Number(more);
  })
  .on("close", () => {
    running = false;
  });

while (running) {
  await step(steps).catch((error) => failures.length < 5 && failures.push(error.stack));
  if (++steps === goal) console.log("done");
  // Traffic never stops, but while nobody waits for it, it leaves the processor to the process that is starting.
  await setTimeout(steps < goal ? 0 : 20);
}
await Promise.all([redis.quit(), database.end()]);
console.log(JSON.stringify(failures));
