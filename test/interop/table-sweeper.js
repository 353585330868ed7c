// Sweeps a table in a process of its own. It prints its progress, and at the end the most memory that it kept.
import { CodecFactory, Json, migrate, SingleBytePrefixVersion } from "packrail";
import { tableSource } from "packrail/stores";
import { connect } from "./hosts/sql.js";

const { client, close } = connect(process.argv[2]);
const coder = new SingleBytePrefixVersion(1, { 0: Json, 1: CodecFactory.build([]) }, { unprefixed: 0 });
let [peak, measuredAt] = [0, -Infinity];
const report = await migrate(tableSource(client, { table: "carts", key: "id", column: "data" }), coder, {
  onProgress({ scanned, rewritten, complete }) {
    console.log(JSON.stringify({ rewritten }));
    if (scanned - measuredAt < 10_000 && !complete) return;
    measuredAt = scanned;
    // Dead buffers are freed in the background, and may be counted until the next collection.
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    peak = Math.max(peak, heapUsed + arrayBuffers);
  },
});
console.log(JSON.stringify({ ...report, peak }));
await close();
