// What each entry point exports, as a user's editor finds it in the built declarations.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ENTRIES } from "../../scripts/entries.js";
import { projectRoot } from "./folders.js";

export interface Export {
  entry: string;
  name: string;
  isValue: boolean;
  /** The doc comments of its declarations, of which an overloaded function has several. */
  comments: string;
}

const LIST = /^(import|export) (type )?\{(.*)\}(?: from "(.*)\.js")?;$/gm;
const DECLARATION =
  /^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?(export )?(?:declare )?(?:abstract )?(class|interface|type|const|function) (\w+)/gm;

function statementsOf(file: string) {
  const text = readFileSync(file, "utf8");
  const listed = [...text.matchAll(LIST)].flatMap(([, keyword, allTypes, list, from]) =>
    [...list.matchAll(/(type )?(\w+)(?: as (\w+))?/g)].map(([, type, original, alias]) => ({
      name: alias ?? original,
      exported: keyword === "export",
      typeOnly: Boolean(allTypes ?? type),
      original,
      from: from && join(dirname(file), `${from}.d.ts`),
    })),
  );
  const declared = [...text.matchAll(DECLARATION)].map(([, comment = "", exported, kind, name]) => ({
    name,
    exported: Boolean(exported),
    isValue: kind !== "interface" && kind !== "type",
    comment,
  }));
  return { listed, declared };
}

function declarationsOf(file: string, name: string): { isValue: boolean; comment: string }[] {
  const { listed, declared } = statementsOf(file);
  const here = declared.filter((declaration) => declaration.name === name);
  if (here.length > 0) return here;
  const source = listed.find((item) => item.name === name && item.from);
  if (!source) throw new Error(`${file} neither declares nor imports ${name}`);
  return declarationsOf(source.from, source.original).map(({ isValue, comment }) => ({
    isValue: isValue && !source.typeOnly,
    comment,
  }));
}

export const builtExports = (): Export[] =>
  Object.entries(ENTRIES).flatMap(([entry, module]) => {
    const file = join(projectRoot, `dist/${module}.d.ts`);
    const { listed, declared } = statementsOf(file);
    const names = new Set([...listed, ...declared].filter(({ exported }) => exported).map(({ name }) => name));
    return [...names].map((name) => {
      const declarations = declarationsOf(file, name);
      const comments = declarations.map(({ comment }) => comment).join("");
      return { entry, name, isValue: declarations.some(({ isValue }) => isValue), comments };
    });
  });
