import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { project } from "./project.js";

const formats = (current: number, table: string) => `import { Json, SingleBytePrefixVersion } from "packrail";
  export default { users: { coder: new SingleBytePrefixVersion(${current}, { ${table} }), samples: ["Ann"] } };`;

function git(cwd: string, ...args: string[]) {
  const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"];
  execFileSync("git", [...settings.flatMap((setting) => ["-c", setting]), ...args], { cwd, stdio: "pipe" });
}

function repository() {
  const { root, packrail } = project({ "app/formats.mjs": formats(1, "1: Json"), ".gitignore": "node_modules" }, []);
  function commit(tag: string) {
    for (const args of [
      ["add", "."],
      ["commit", "-m", tag],
      ["tag", tag],
    ])
      git(root, ...args);
  }
  git(root, "init");
  commit("unchecked");
  expect(packrail("check app/formats.mjs --update").out).toBe("No findings. app/formats.lock.json is up to date.\n");
  commit("deployed");
  const edit = (code: string) => writeFileSync(join(root, "app/formats.mjs"), code);
  return { root, edit, check: (...args: string[]) => packrail(["check", "app/formats.mjs", ...args]), packrail };
}

test("a pull request is checked against the deployed release, and a finding's --retire works as it is printed", () => {
  const { check, edit } = repository();
  for (const current of [1, 2]) {
    edit(formats(current, "1: Json, 2: Json"));
    expect(check("--update").status).toBe(0);
  }
  expect(check("--base", "deployed")).toEqual({
    status: 1,
    out: expect.stringMatching(/^users: readers-first\n {2}The code writes version 2 .*\n\n1 finding\.\n$/),
    error: "",
  });
  edit(formats(2, "2: Json"));
  const [{ message }] = JSON.parse(check("--json").out);
  expect(check("--retire", message.match(/--retire '(.*)'/)[1]).status).toBe(0);
});

test("a CommonJS project's structs are known by their stored names", () => {
  const { root, packrail } = project({
    "package.json": "{}",
    "formats.ts": `import { Compact, TypedStruct } from "packrail";
      class User extends TypedStruct("User", { email: String }, { named: true, storedAs: { email: "mail" } }) {}
      export default { users: { coder: Compact.with({ types: [User] }), samples: [new User({ email: "a" })] } };`,
  });
  expect(packrail("check formats.ts --update").status).toBe(0);
  expect(readFileSync(join(root, "formats.lock.json"), "utf8")).toContain("User { mail: 'a' }");
});

test("a base that cannot be read is an error", () => {
  const { root, check, packrail } = repository();
  const failure = (status: number, words: string) => ({ status, out: "", error: expect.stringContaining(words) });
  expect(check("--base", "absent")).toEqual(failure(1, "has no commit absent"));
  expect(check("--base", "unchecked")).toEqual(failure(1, "has no app/formats.lock.json"));
  expect(check("--base", "")).toEqual(failure(2, "must name a commit"));
  git(root, "clone", "--depth=1", pathToFileURL(root).href, "shallow");
  expect(packrail("check shallow/app/formats.mjs --base HEAD~1")).toEqual(failure(1, "This clone is shallow"));
});
