import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checkFormats } from "packrail/testing";
import { expect } from "vitest";
import { scratchFolder } from "../support/folders.js";

/** A repository with one format, `users`, in which each accepted change is deployed before the next. */
export function releases() {
  const folder = scratchFolder();
  const [lock, base] = ["formats.lock.json", "deployed.json"].map((name) => join(folder, name));
  const text = () => readFileSync(lock, "utf8");
  const check = (users: any, options = {}) =>
    checkFormats({ users }, { lock, ...(existsSync(base) && { base }), ...options });
  return {
    lock,
    base,
    text,
    check,
    /** Expects that the check passes the change once the lock is updated. */
    async deploy(users: any, ...retire: string[]) {
      expect(await check(users, { update: true, retire: retire.map((what) => `users: ${what}`) })).toEqual([]);
      expect(await check(users)).toEqual([]);
      copyFileSync(lock, base);
    },
    /** The findings that an update does not mend, as lines. */
    async refusal(users: any) {
      const before = text();
      const findings = await check(users, { update: true });
      expect(text()).toBe(before);
      expect(await check(users)).toEqual(findings);
      return findings.map(({ rule, message }) => `${rule}: ${message}`).join("\n");
    },
  };
}
