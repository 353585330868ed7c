// One process of a service under traffic, in one of its versions. It answers each line of input with its counts so far.
import { deepStrictEqual } from "node:assert";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { Redis } from "./hosts/clients.js";
import { connect } from "./hosts/sql.js";

const [story, version, lane, redisUrl, place] = process.argv.slice(2);
const [redis, database] = [new Redis(redisUrl), connect(place)];
const { step } = await import(`./stories/${story}.js`).then(({ start }) =>
  start({ version, lane: Number(lane), redis, run: database.run, check: deepStrictEqual }),
);

const counts = { steps: 0, failures: [] };
const end = Date.now() + 240_000;
let running = true;
createInterface(process.stdin)
  .on("line", () => console.log(JSON.stringify(counts)))
  .on("close", () => {
    running = false;
  });

while (running && Date.now() < end) {
  await step(counts.steps).catch((error) => counts.failures.length < 5 && counts.failures.push(error.stack));
  counts.steps++;
  await setTimeout(1);
}
await Promise.all([redis.quit(), database.close()]);
console.log(JSON.stringify(counts));
