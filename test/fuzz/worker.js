import { writeSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { PackError, UnpackError } from "packrail";
import { equal } from "../../dist/values/equality/equal.js";
import { mutate, seeded } from "./mutate.js";
import { TARGETS } from "./targets.js";

const [name, seed, seconds] = process.argv.slice(2);
const { samples, exact, readers } = TARGETS[name]();
const random = seeded(Number(seed));
const processorSeconds = ({ user, system } = process.cpuUsage()) => (user + system) / 1e6;
const say = (message) => writeSync(1, `${JSON.stringify(message)}\n`);

/** No coder here has a callback of a user's, so a foreign error is the project's own fault, wrapped. */
function attempt(action, Expected) {
  try {
    return [action()];
  } catch (error) {
    if (error instanceof Expected && error.code !== "FOREIGN_ERROR") return undefined;
    throw error.cause ?? error;
  }
}

/** Returns whether anything read the payload. */
function check(payload) {
  const read = readers.filter((reader) => attempt(() => reader(payload), UnpackError));
  const loaded = exact && attempt(() => exact.load(payload), UnpackError);
  const dumped = loaded && attempt(() => exact.dump(loaded[0]), PackError);
  if (dumped && !equal(exact.load(dumped[0]), loaded[0])) throw new Error("A loaded value comes back changed");
  return read.length > 0;
}

const found = new Set();
let [inputs, readable] = [0, 0];
for (let now = processorSeconds(), heard = 0, end = now + Number(seconds); now < end; inputs++) {
  const payload = mutate(samples, random);
  let problem;
  try {
    // Input that still reads becomes a sample, so that edits add up.
    if (check(payload) && ++readable % 20 === 0 && payload.length < 2000)
      samples[samples.length < 4000 ? samples.length : 2000 + random(2000)] = payload;
  } catch (error) {
    problem = String(error).slice(0, 120);
  }
  const before = now;
  now = processorSeconds();
  if (now - before > 1) problem ??= "It took over a second";
  if (problem && found.size < 20 && !found.has(problem) && found.add(problem))
    say({ problem, hex: payload.toString("hex") });
  if (now - heard > 1) {
    heard = now;
    // node:zlib holds on to each failed call until the event loop turns.
    await setImmediate();
    say({ inputs, readable });
  }
}
say({ inputs, readable });
