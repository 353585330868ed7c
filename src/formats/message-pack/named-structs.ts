export type StructsRead = object;
