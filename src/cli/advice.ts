import { chain } from "../coders/chain.js";
import { ConditionalCompressor } from "../coders/conditional-compressor.js";
import { valueBytes } from "../core/bytes/arrays.js";
import { Zlib } from "../formats/compression/index.js";
import { CodecFactory, javascriptTypes, rubyTypes } from "../formats/message-pack/codec-factory.js";
import { equal } from "../values/equality/equal.js";
import { type FormatCoder, formatCoder } from "./formats.js";
import { chained } from "./snippet.js";

export interface Trial {
  readonly name: string;
  readonly survives: boolean;
  /** Why not. */
  readonly reason?: string;
  readonly code?: string;
  /** The size over which payloads are compressed. */
  readonly threshold?: number;
  /** For all the samples together. */
  readonly bytes?: number;
  readonly dumpMicroseconds?: number;
  readonly loadMicroseconds?: number;
}

type Survivor = Trial & Required<Pick<Trial, "code" | "bytes" | "dumpMicroseconds" | "loadMicroseconds">>;
type Candidate = readonly [name: string, code: string, build: (exact: boolean) => unknown];

const CANDIDATES: readonly Candidate[] = [
  ["Json", "Json", (exact) => formatCoder("json", exact)],
  ["MessagePack", "MessagePack", (exact) => formatCoder("msgpack", exact)],
  ["rubyTypes codec", "CodecFactory.build(rubyTypes)", (exact) => CodecFactory.build(rubyTypes, { exact })],
  [
    "javascriptTypes codec",
    "CodecFactory.build(javascriptTypes)",
    (exact) => CodecFactory.build(javascriptTypes, { exact }),
  ],
  ["RailsMessagePack", "RailsMessagePack", (exact) => formatCoder("rails-msgpack", exact)],
  ["Marshal", "Marshal", (exact) => formatCoder("marshal", exact)],
  ["Yaml", "Yaml", (exact) => formatCoder("yaml", exact)],
];

const THRESHOLDS = [4096, 2048, 1024, 512, 256, 128, 64];

/** One call's time, from a run that is long enough for the clock. */
function microseconds(action: () => unknown): number {
  const start = performance.now();
  let calls = 0;
  for (; calls === 0 || performance.now() - start < 10; calls++) action();
  return ((performance.now() - start) * 1000) / calls;
}

function failureOf({ dump, load }: FormatCoder, samples: readonly unknown[]): string | undefined {
  for (const [i, sample] of samples.entries()) {
    try {
      if (!equal(load(dump(sample)), sample)) return `sample ${i + 1} comes back changed`;
    } catch (error) {
      return `sample ${i + 1}: ${(error as Error).message.replace(/;.*?(?= \(at |$)/, "")}`;
    }
  }
  return undefined;
}

/** The highest threshold that keeps 95% of what compression can save. Undefined if that is under a tenth. */
function chooseThreshold(payloads: readonly Uint8Array[]): number | undefined {
  const savings = payloads.map((payload) => Math.max(0, payload.length - Zlib.dump(payload).length));
  const saved = (threshold: number): number =>
    payloads.reduce((sum, { length }, i) => sum + (length > threshold ? savings[i] : 0), 0);
  const most = saved(THRESHOLDS[THRESHOLDS.length - 1]);
  if (most * 10 < payloads.reduce((sum, { length }) => sum + length, 0)) return undefined;
  return THRESHOLDS.find((threshold) => saved(threshold) >= most * 0.95);
}

type Stack = readonly [trial: Survivor, time: () => void];

function stackOf(
  name: string,
  code: string,
  { dump, load }: FormatCoder,
  samples: readonly unknown[],
  threshold?: number,
): Stack {
  const stored = (sample: unknown): Uint8Array => valueBytes(dump(sample));
  const payloads = samples.map(stored);
  const bytes = payloads.reduce((sum, { length }) => sum + length, 0);
  const trial = {
    name,
    survives: true,
    code,
    threshold,
    bytes,
    dumpMicroseconds: Infinity,
    loadMicroseconds: Infinity,
  };
  const time = (): void => {
    trial.dumpMicroseconds = Math.min(
      trial.dumpMicroseconds,
      microseconds(() => samples.map(stored)),
    );
    trial.loadMicroseconds = Math.min(
      trial.loadMicroseconds,
      microseconds(() => payloads.map((payload) => load(payload))),
    );
  };
  return [trial, time];
}

/** Tries each candidate on the samples, without compression and, where that pays, with it. */
export function runTrials(samples: readonly unknown[]): Trial[] {
  const stacks: Stack[] = [];
  const failures: Trial[] = [];
  for (const [name, plainCode, build] of CANDIDATES) {
    const exact = failureOf(build(false) as FormatCoder, samples) !== undefined;
    const coder = build(exact) as FormatCoder;
    const reason = exact ? failureOf(coder, samples) : undefined;
    if (reason) {
      failures.push({ name, survives: false, reason });
      continue;
    }
    const exactCode = plainCode.endsWith(")")
      ? plainCode.replace(")", ", { exact: true })")
      : `${plainCode}.with({ exact: true })`;
    const code = exact ? exactCode : plainCode;
    stacks.push(stackOf(name, code, coder, samples));
    const threshold = chooseThreshold(samples.map((sample) => valueBytes(coder.dump(sample))));
    if (threshold === undefined) continue;
    const compressing = chain(coder, new ConditionalCompressor(Zlib, threshold)) as FormatCoder;
    stacks.push(
      stackOf(
        `${name} + Zlib`,
        chained([code, `new ConditionalCompressor(Zlib, ${threshold})`]),
        compressing,
        samples,
        threshold,
      ),
    );
  }
  // The stacks take turns and keep their best round, so that none is timed only while the engine is still warming up.
  const deadline = performance.now() + 5000;
  for (let round = 0; round === 0 || (round < 8 && performance.now() < deadline); round++)
    for (const [, time] of stacks) time();
  return [...stacks.map(([trial]) => trial), ...failures];
}

export const survivors = (trials: readonly Trial[]): Survivor[] =>
  trials.filter((trial) => trial.survives) as Survivor[];
export const totalTime = (trial: Survivor): number => trial.dumpMicroseconds + trial.loadMicroseconds;

/** The fastest of those within 15% of the smallest. Times within a fifth count as a tie, which the simpler one wins. */
export function recommend(trials: readonly Trial[]): Survivor | undefined {
  const smallest = Math.min(...survivors(trials).map((trial) => trial.bytes));
  const small = survivors(trials).filter((trial) => trial.bytes <= smallest * 1.15);
  return small.find((trial) => totalTime(trial) <= Math.min(...small.map(totalTime)) * 1.2);
}
