import { spawnSync } from "node:child_process";
import * as hyrious from "@hyrious/marshal";
import { Decimal, RubyObject, SymbolHash, Time } from "packrail";
import { Marshal } from "packrail/marshal";
import { compare, geometricMean, printTable, race } from "../harness.js";
import { plainWorkloads, products } from "../workloads.js";

/** The same method as `race`: each figure is the median of the rounds' means, in microseconds. */
const RUBY = `
  require "json"; require "bigdecimal"
  class Product; end
  def now = Process.clock_gettime(Process::CLOCK_MONOTONIC, :float_microsecond)
  def measure(&block)
    start = now
    batch = 0
    (block.call; batch += 1) while now - start < 120_000
    Array.new(Integer(ENV.fetch("ROUNDS", 9))) { start = now; batch.times(&block); (now - start) / batch }.sort.then { _1[_1.size / 2] }
  end
  payload = $stdin.binmode.read
  value = Marshal.load(payload)
  payload = Marshal.dump(value)
  puts JSON.generate([measure { Marshal.dump(value) }, measure { Marshal.load(payload) }])
`;

const rubyWorkloads = [
  { name: "200 symbol hashes", value: products.value.map((row) => SymbolHash.from(row)) },
  { name: "200 objects", value: products.value.map((row) => new RubyObject("Product", row)) },
];
const timesAndDecimals = {
  name: "200 times and decimals",
  value: products.value.map(({ id, priceCents }) => [
    Time.at(1_700_000_000 + id * 977, id * 1000, id % 2 ? 3600 : 0),
    new Decimal(`${priceCents}e-2`),
  ]),
};

compare(
  "Marshal",
  [...plainWorkloads, ...rubyWorkloads],
  [
    { name: "Marshal", dump: Marshal.dump, load: Marshal.load },
    {
      name: "@hyrious/marshal",
      prepare: (value) => hyrious.load(Marshal.dump(value)),
      dump: (value) => hyrious.dump(value),
      load: (payload) => hyrious.load(payload),
    },
  ],
);

// Above, each coder loads its own dump, and @hyrious/marshal's is shorter: it links all equal strings. Ruby does not.
const sameBytes = [...plainWorkloads, ...rubyWorkloads].map(({ name, value }) => {
  const payload = Marshal.dump(value);
  const { ours, theirs } = race({ ours: () => Marshal.load(payload), theirs: () => hyrious.load(payload) });
  return [name, ours, theirs, theirs / ours];
});
printTable(
  "Marshal: loading the same bytes",
  ["Workload", "Load µs", "@hyrious/marshal's load µs", "Ratio"],
  [...sameBytes, ["Geometric mean", "", "", geometricMean(sameBytes.map((row) => row[3]))]],
);

if (spawnSync("ruby", ["-v"]).status === 0) {
  const rows = [...plainWorkloads, ...rubyWorkloads, timesAndDecimals].map(({ name, value }) => {
    const payload = Marshal.dump(value);
    const ours = race({ dump: () => Marshal.dump(value), load: () => Marshal.load(payload) });
    const [dump, load] = JSON.parse(spawnSync("ruby", ["-e", RUBY], { input: payload }).stdout);
    return [name, ours.dump, ours.load, dump, load, (dump + load) / (ours.dump + ours.load)];
  });
  printTable(
    "Marshal beside Ruby's own",
    ["Workload", "Dump µs", "Load µs", "Ruby's dump µs", "Ruby's load µs", "Ratio"],
    [...rows, ["Geometric mean", "", "", "", "", geometricMean(rows.map((row) => row[5]))]],
  );
} else {
  console.log("\nRuby is not installed, so its Marshal is not shown.");
}
