import { join } from "node:path";
import { test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";

const folder = join(projectRoot, "test/core/bytes-types");

test("a payload is a Buffer where Node's types are loaded", () => expectCompiles(folder));

test("a browser's project needs none of them", () => expectCompiles(join(folder, "browser")));
