// A service under load. It prints what each tenth of a second brought, and ends by itself once its input is closed.
import { setTimeout } from "node:timers/promises";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";
import { createClient, Redis } from "./hosts/clients.js";

const [library, url] = process.argv.slice(2);
const client = (library === "ioredis" ? new Redis(url) : createClient({ url })).on("error", () => {});
if (library !== "ioredis") await client.connect();

let tally;
const reset = () => {
  tally = { calls: 0, computed: 0, wrong: 0, faults: 0, waited: 0, sent: 0 };
};
reset();
const store = new RedisStore(client);
const get = store.get.bind(store);
store.get = (key) => ++tally.sent && get(key);
const cache = new Cache(store, {
  namespace: library,
  timeout: 0.5,
  onError(error) {
    tally.faults++;
    if (error.code === "STORE_TIMEOUT") tally.waited++;
  },
});

const end = Date.now() + 120_000;
let running = true;
process.stdin.resume().on("end", () => {
  running = false;
});
const report = setInterval(() => {
  console.log(JSON.stringify(tally));
  reset();
}, 100);

async function work(worker) {
  for (let i = 0; running && Date.now() < end; i++) {
    const id = worker * 10 + (i % 10);
    const value = await cache.fetch(id, () => ++tally.computed && new Map([[id, new Date(id)]]));
    tally.calls++;
    if (value.get(id).getTime() !== id) tally.wrong++;
    await setTimeout(2);
  }
}

await Promise.all(Array.from({ length: 8 }, (_, worker) => work(worker)));
clearInterval(report);
if (library === "ioredis") client.disconnect();
else client.destroy();
