/** Rows with three containers each. Some customers and tag lists are shared, with rows both near and far before them. */
export function linkedRows(length: number) {
  const rows = [];
  for (let id = 0; id < length; id++) {
    const customer = id % 97 === 96 ? rows[id >> 1].customer : { name: `Client é${id}`, rank: id % 9000 };
    const tags = id % 1009 === 1008 ? rows[id - 1].tags : [`tag ${id % 7000}`, "one\n\n  two\n"];
    rows.push({ customer, id, price: (id % 8000) + 0.5, tags });
  }
  return [...rows, rows[1], rows.at(-1)];
}

/** For each container in the order of a walk, how many distinct ones came before its first appearance. */
export function identitiesOf(root: unknown): number[] {
  const seen = new Map();
  const walk = (value) => {
    if (typeof value !== "object") return [];
    if (seen.has(value)) return [seen.get(value)];
    seen.set(value, seen.size);
    return [seen.get(value), ...Object.values(value).flatMap(walk)];
  };
  return walk(root);
}
