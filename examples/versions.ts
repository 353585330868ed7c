// Splits a field over two deploys, and has the check catch the careless ways of doing that.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type CoderLike, chain, evolving, Json } from "packrail";
import { checkFormats } from "packrail/testing";
import { z } from "zod";
import { Customer, customerCoder, FirstCustomer } from "./customers.js";

const folder = mkdtempSync(join(tmpdir(), "packrail-example-"));

async function propose(change: string, coder: CoderLike, sample: unknown): Promise<void> {
  const options = { lock: join(folder, "formats.lock.json"), update: true };
  const [finding] = await checkFormats({ customers: { coder, samples: [sample] } }, options);
  console.log(
    `   ${change}: ${finding ? `refused\n      ${finding.message.replaceAll(". ", ".\n      ")}` : "passes"}`,
  );
}

const [oldCoder, newCoder] = [chain(FirstCustomer, Json), chain(Customer, Json)];
const stored = oldCoder.dump({ id: 7, name: "Ann Lee" });
const ann = customerCoder.load(stored);

console.log("\n6. A customer's name is split in two, while old processes still run");
console.log(`   ${stored} loads as`, ann);
console.log(`   The first deploy still writes ${customerCoder.dump(ann)}, which the old processes read`);
console.log(`   The second writes ${newCoder.dump(ann)}, which the first reads`);

console.log("\n7. The check looks at each pull request");
const edited = evolving(z.object({ id: z.number(), first: z.string(), last: z.string() }));
try {
  await propose("The old code", oldCoder, oldCoder.load(stored));
  await propose("Editing the schema in place", chain(edited, Json), ann);
  await propose("Writing version 2 at once", newCoder, ann);
  await propose("The first deploy", customerCoder, ann);
  await propose("The second deploy", newCoder, ann);
} finally {
  rmSync(folder, { recursive: true });
}
