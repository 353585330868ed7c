// The trials and the saving, as text and as JSON.

import { bar, byteCount, columns, counted, paint, printable } from "../terminal.js";
import type { Million } from "./adoption.js";
import { totalTime } from "./measuring.js";
import type { Trials } from "./trials.js";

function table({ passed, failed }: Trials): string[] {
  const largest = Math.max(...passed.map((trial) => trial.bytes));
  const slowest = Math.max(...passed.map(totalTime));
  const time = (microseconds: number): string =>
    `${microseconds < 100 ? microseconds.toFixed(1) : counted(Math.round(microseconds))} µs`;
  const rows = passed.map((trial) => [
    trial.name,
    byteCount(trial.bytes),
    paint("cyan", bar(trial.bytes / largest, 8)),
    time(trial.dumpMicroseconds),
    time(trial.loadMicroseconds),
    paint("magenta", bar(totalTime(trial) / slowest, 8)),
  ]);
  const header = ["Stack", "Size", "", "Dump", "Load", ""].map((title) => title && paint("bold", title));
  return [
    ...(rows.length > 0 ? columns([header, ...rows], [1, 3, 4]) : []),
    ...failed.map(({ name, reason }) => `${name} ${paint("red", "fails")} on ${printable(reason)}`),
  ];
}

export function trialsJson({ passed, failed }: Trials): object[] {
  return [
    ...passed.map(({ name, coder, threshold, bytes, dumpMicroseconds, loadMicroseconds }) => ({
      name,
      survives: true,
      code: coder.text,
      threshold,
      bytes,
      dumpMicroseconds,
      loadMicroseconds,
    })),
    ...failed.map(({ name, reason }) => ({ name, survives: false, reason })),
  ];
}

export const reasonsUntried = ({ untried, untrained }: Trials): string[] => [
  ...untried,
  ...(untrained ? [untrained] : []),
];

export function trialLines(trials: Trials, sampleCount: number): string[] {
  return [
    `Sizes and times are for ${sampleCount === 1 ? "the one sample" : `all ${counted(sampleCount)} samples`}.`,
    ...(trials.passed.some(({ dictionary }) => dictionary)
      ? ["Each sample is measured with a dictionary that was not trained on it."]
      : []),
    "",
    ...table(trials),
    ...reasonsUntried(trials).map((reason) => paint("dim", `${reason}.`)),
  ];
}

const megabytes = (bytes: number): string =>
  `${(bytes / 1e6).toLocaleString("en-US", { minimumFractionDigits: 1, maximumFractionDigits: 1 })} MB`;

export function millionLines({ stored, recommended, withDictionary }: Million): string[] {
  const row = (name: string, bytes: number, advice = ""): string[] => {
    const change = `${megabytes(Math.abs(stored - bytes))} (${Math.round(Math.abs(1 - bytes / stored) * 100)}%)`;
    return [name, megabytes(bytes), `${bytes > stored ? "adds" : "saves"} ${change}${advice}`];
  };
  const rows = [["As stored", megabytes(stored), ""]];
  if (recommended !== stored) rows.push(row("As recommended", recommended));
  if (withDictionary) rows.push(row("With a dictionary", withDictionary, "; add --save-dictionary FILE"));
  return [paint("bold", "A million such entries"), ...columns(rows, [1]).map((line) => `  ${line}`)];
}
