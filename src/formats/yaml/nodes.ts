import type { Alias, ParsedNode, Scalar, YAMLMap, YAMLSeq } from "yaml";
import { yaml } from "./library.js";

export type Mapping = YAMLMap.Parsed;
export type Sequence = YAMLSeq.Parsed<ParsedNode>;
export type Pairs = Mapping["items"];

export const isAlias = (node: unknown): node is Alias => yaml().isAlias(node);
export const isMap = (node: unknown): node is YAMLMap => yaml().isMap(node);
export const isScalar = (node: unknown): node is Scalar => yaml().isScalar(node);
export const isSeq = (node: unknown): node is YAMLSeq => yaml().isSeq(node);
