import { createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { Encrypted, Signed } from "packrail/crypto";
import { median, printTable } from "../harness.js";

const ROUNDS = Number(process.env.ROUNDS ?? 101);
const key = randomBytes(32);

// What a program would write by hand: one key, and no context.
const bareGcm = {
  dump(bytes) {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", key, nonce);
    return Buffer.concat([nonce, cipher.update(bytes), cipher.final(), cipher.getAuthTag()]);
  },
  load(payload) {
    const decipher = createDecipheriv("aes-256-gcm", key, payload.subarray(0, 12)).setAuthTag(payload.subarray(-16));
    const bytes = decipher.update(payload.subarray(12, -16));
    decipher.final();
    return bytes;
  },
};

const bareHmac = {
  dump: (bytes) => Buffer.concat([bytes, createHmac("sha256", key).update(bytes).digest()]),
  load(payload) {
    const bytes = payload.subarray(0, -32);
    if (timingSafeEqual(createHmac("sha256", key).update(bytes).digest(), payload.subarray(-32))) return bytes;
    throw new Error("Not authentic");
  },
};

/** Microseconds of processor time a call. */
function time(run, calls) {
  const start = process.cpuUsage();
  for (let i = 0; i < calls; i++) run();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / calls;
}

/** The first function's median time, and its median ratio to the second's. They take turns to go first. */
function duel(ours, bare, calls) {
  const rounds = Array.from({ length: ROUNDS }, (_, round) =>
    round % 2 ? [time(ours, calls), time(bare, calls)] : [time(bare, calls), time(ours, calls)].reverse(),
  );
  return [median(rounds.map(([own]) => own)), median(rounds.map(([own, other]) => own / other))];
}

const rows = [
  [Encrypted, bareGcm],
  [Signed, bareHmac],
].flatMap(([Kind, bare]) =>
  [1, 16, 1024].map((kibibytes) => {
    const coder = new Kind(1, { 1: key }, { context: "users.notes" });
    const bytes = randomBytes(kibibytes * 1024);
    const [payload, barePayload] = [coder.dump(bytes), bare.dump(bytes)];
    const calls = Math.ceil(8192 / (kibibytes + 8)) + 30;
    return [
      Kind.name,
      `${kibibytes} KiB`,
      ...duel(
        () => coder.dump(bytes),
        () => bare.dump(bytes),
        calls,
      ),
      ...duel(
        () => coder.load(payload),
        () => bare.load(barePayload),
        calls,
      ),
    ];
  }),
);

printTable("Cost beside the bare node:crypto calls", ["Coder", "Size", "Dump µs", "Ratio", "Load µs", "Ratio"], rows);
