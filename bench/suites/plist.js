import createBinary from "bplist-creator";
import { parseBuffer } from "bplist-parser";
import { Plist } from "packrail/plist";
import { build, buildBinary, parse, parseBinary, parseOpenStep } from "plist";
import { compare, printTable, race } from "../harness.js";
import { plainWorkloads } from "../workloads.js";

/** The workloads with each leaf replaced; undefined leaves it out. */
const rewritten = (leaf) =>
  plainWorkloads.map(({ name, value }) => ({
    name,
    value: JSON.parse(JSON.stringify(value, (_, inner) => (inner && typeof inner === "object" ? inner : leaf(inner)))),
  }));

const library = {
  name: "200 tracks, with dates and data",
  value: {
    Tracks: Array.from({ length: 200 }, (_, i) => ({
      "Track ID": 1000 + i,
      Name: `Étude nº ${i} & reprise`,
      "Date Added": new Date(1_700_000_000_000 + i * 86_400_000),
      Artwork: Buffer.from(Array.from({ length: 120 }, (_, j) => (i * 31 + j * 7) % 256)),
      Loved: i % 4 === 0,
    })),
  },
};

// XML has no null.
const workloads = [...rewritten((leaf) => leaf ?? undefined), library];

compare("XML property lists", workloads, [
  { name: "Plist", ...Plist },
  { name: "plist", dump: (value) => build(value), load: (text) => parse(text) },
]);

compare("Binary property lists", workloads, [
  { name: "Plist", ...Plist.with({ format: "binary" }) },
  { name: "plist", dump: (value) => buildBinary(value), load: (bytes) => parseBinary(bytes) },
  { name: "bplist-creator, bplist-parser", dump: createBinary, load: (bytes) => parseBuffer(bytes)[0] },
]);

// No peer writes ASCII, and none reads GNUstep's numbers.
const openStep = Plist.with({ format: "ascii", encodingComment: true });
const rows = rewritten(String).map(({ name, value }) => {
  const text = openStep.dump(value);
  const { ours, peer } = race({ ours: () => Plist.load(text), peer: () => parseOpenStep(text) });
  return [name, ours, peer, peer / ours];
});
printTable("Loading ASCII property lists", ["Workload", "Plist µs", "plist µs", "Ratio"], rows);
