// What Rails itself signed and encrypted, opened with only the app's secrets.

import { expect, test } from "vitest";
import { simplify } from "../../src/cli/simplify.js";
import { valueFrom, vectors } from "../support/vectors.js";
import { inspected } from "./support.js";

const KINDS = [
  "verifier",
  "encryptor",
  "cookie",
  "session",
  "signedId",
  "token",
  "column",
  "credentials",
  "solidCache",
];
const rows = vectors("messages").filter(
  (row) => KINDS.includes(row.kind) && row.secret && row.payload && !row.refused && !row.name.includes("let through"),
);

function environmentFor({ secret, config }) {
  const secrets = [{ ...config, secret }, ...(config.rotations ?? [])]
    .flatMap((each) => [each.secret, each.signSecret].flat())
    .filter(Boolean);
  const named = secrets.map((text, i) => [`PACKRAIL_SECRET_${i}`, text.$bin ?? text]);
  return { ...Object.fromEntries(named), PACKRAIL_SALT: config.salt ?? "" };
}

test.each(rows.map((row) => [`${row.kind}: ${row.name}`, row]))("%s", async (_, row) => {
  const environment = environmentFor(row);
  const found = await inspected(row.payload.value ?? row.payload.$bin ?? row.payload, [], environment);
  expect(found).toMatchObject({ status: 0, stderr: "", coder: expect.stringContaining("process.env.PACKRAIL_SECRET") });
  // Only the model knows that a column's digits are a number.
  expect(found.value).toEqual(row.name === "an integer attribute" ? String(row.value) : simplify(valueFrom(row.value)));
  expect(JSON.stringify(found)).not.toContain(environment.PACKRAIL_SECRET_0);
});

test.each([
  ["session", 1, "secret_key_base in PACKRAIL_SECRET"],
  ["column", 1, "key_derivation_salt in PACKRAIL_SALT"],
  ["verifier", 0, "To verify the signature"],
])("a %s says which secret it needs, and fails with a wrong one", async (kind, status, advice) => {
  const { payload } = rows.find((row) => row.kind === kind);
  const found = await inspected(payload);
  expect([found.status, found.error?.message ?? found.notes.join()]).toEqual([status, expect.stringContaining(advice)]);
  expect(await inspected(payload, [], { PACKRAIL_SECRET: "wrong", PACKRAIL_SALT: "salt" })).toMatchObject({
    status: 1,
    error: { code: "NOT_AUTHENTIC" },
  });
});
