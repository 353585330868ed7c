// The rows of the law's test. Each part of one is a word that every format stores as it is, so a search finds it.

export const FLAWS = [
  "none",
  "legacy",
  "member",
  "nested",
  "listed",
  "replaced",
  "digits",
  "tag",
  "repeated",
  "cut",
  "cut inside",
] as const;

export interface Row {
  readonly flaw: (typeof FLAWS)[number];
  /** The words that the row holds. An upgrade function that leaves one out removes it from here. */
  readonly holds: Set<string>;
  /** Picks one of the ways in which an older program may have stored the row. */
  readonly pick: <Choice>(choices: readonly Choice[]) => Choice;
}

export const LEGACY = "only-for-old-code";
export const EXTRA = "not-in-any-schema";
export const DIGITS = "12345678901234567.89";

/** The last member is there to be cut. */
export function recordFor({ flaw, holds }: Row): Record<string, unknown> {
  const extraIf = (kind: Row["flaw"]) => (flaw === kind ? { extra: EXTRA } : {});
  const record = {
    address: { city: "Llanelli", ...extraIf("nested") },
    items: [{ sku: "first-item" }, { sku: "second-item", ...extraIf("listed") }],
    name: "Augusta",
    plan: flaw === "replaced" ? EXTRA : "basic",
    ...extraIf("member"),
    ...(flaw === "legacy" && { legacy: LEGACY }),
    zz: "z".repeat(60),
  };
  const words = ["address", "city", "Llanelli", "first-item", "second-item", "Augusta", "basic", EXTRA, LEGACY];
  for (const word of words) if (JSON.stringify(record).includes(word)) holds.add(word);
  return record;
}

/** JSON, which is YAML too, with what a loaded value has no place for. */
export function spell(data: unknown, { flaw, holds }: Row, isYaml: boolean): string {
  const text = JSON.stringify(data);
  const [member, word] =
    flaw === "digits"
      ? [`"amount": ${DIGITS}`, DIGITS]
      : flaw === "repeated"
        ? [`"name": "${EXTRA}"`, EXTRA]
        : flaw === "tag" && isYaml
          ? ['"amount": !Ref "x"', "!Ref"]
          : [];
  if (!word) return text;
  holds.add(word);
  return text.replace('"address"', `${member},"address"`);
}

export const cut = (payload: Buffer, row: Row): Buffer => payload.subarray(0, -row.pick([1, 2, 3, 4]));
