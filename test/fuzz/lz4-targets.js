import { Lz4 } from "packrail";

const texts = [
  "",
  "a",
  "a".repeat(700),
  JSON.stringify(Array.from({ length: 40 }, (_, id) => ({ id, name: `n${id % 7}` }))),
];
const coders = [Lz4, Lz4.with({ dictionary: texts[3].slice(50, 300), earlierDictionaries: ["aaaaaaaa"] })];

/** The same blocks in a frame with no size and no checksum, where an edit reaches the block reader's own checks. */
const unguarded = (frame) => Buffer.concat([Buffer.from("04224d18604082", "hex"), frame.subarray(15, -4)]);

function comesBack(coder) {
  return (bytes) => {
    if (!bytes.equals(coder.load(coder.dump(bytes)))) throw new Error("The bytes come back changed");
  };
}

export const LZ4_TARGETS = {
  lz4: () => ({
    samples: [
      ...coders.flatMap((coder) => texts.map(coder.dump)),
      ...texts.map((text) => unguarded(Lz4.dump(text))),
      ...texts.map((text) => Buffer.from(text)),
    ],
    readers: [...coders.map((coder) => coder.with({ limits: { maxBytes: 2 ** 20 } }).load), ...coders.map(comesBack)],
  }),
};
