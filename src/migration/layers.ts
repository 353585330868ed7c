import { type Description, descriptionOf, type Versioned } from "../core/description.js";

/** A coder at any depth of another, reached in one way. */
export interface Part {
  readonly coder: object;
  readonly description: Description | undefined;
  /** Whether a dump goes this way. */
  readonly writes: boolean;
  /** What it loads of the outermost coder's payload, or undefined if nothing. */
  readonly payloadIn: (payload: unknown) => unknown;
}

/** A coder and every coder inside it, the outer ones first. */
export function partsOf(coder: object, writes = true, payloadIn: Part["payloadIn"] = (payload) => payload): Part[] {
  const description = descriptionOf(coder);
  const inside = (description?.inner ?? []).flatMap((inner) =>
    partsOf(inner.coder, writes && !inner.onlyReads, (outermost) => {
      const payload = payloadIn(outermost) ?? undefined;
      return payload !== undefined && inner.payloadIn ? inner.payloadIn(payload) : payload;
    }),
  );
  return [{ coder, description, writes, payloadIn }, ...inside];
}

/** A coder of the user's own has versions if it has the two members that ours have. */
function versionedOf({ coder, description }: Part): Versioned | undefined {
  if (description) return description.versioned;
  return typeof Object(coder).versionOf === "function" ? (coder as Versioned) : undefined;
}

/** Whether a coder has versions or keys at any depth, by which a sweep can tell its old payloads. */
export function isVersioned(coder: object): boolean {
  return partsOf(coder).some(versionedOf);
}

/** "unknown" if a payload does not take the way that a dump takes, so that only a load can tell. */
export type Standing = "current" | "other" | "unknown";

export interface Survey {
  readonly versions: readonly (readonly [layer: number, version: number])[];
  readonly standing: Standing;
}

/** The versioned coders and ciphers inside a coder. */
export interface Layers {
  readonly all: readonly Pick<Description & Versioned, "name" | "currentVersion">[];
  /** Loads no more of a payload than it takes to reach each version. */
  readonly survey: (payload: unknown) => Survey;
}

export function layersOf(coder: object): Layers {
  const ways = partsOf(coder).flatMap((part) => {
    const versioned = versionedOf(part);
    return versioned ? [{ ...part, versioned }] : [];
  });
  // One cipher may serve several versions of a table, and its keys are counted together.
  const layers = new Map(ways.map((way) => [way.coder, way]));
  const coders = [...layers.keys()];

  function survey(payload: unknown): Survey {
    const versions: [number, number][] = [];
    let isOther = false;
    let isUnknown = !ways.some(({ writes }) => writes);
    for (const { coder, versioned, writes, payloadIn } of ways) {
      try {
        const own = payloadIn(payload) ?? undefined;
        isUnknown ||= writes === (own === undefined);
        if (own === undefined) continue;
        const version = versioned.versionOf(own as string);
        if (version !== undefined) versions.push([coders.indexOf(coder), version]);
        isOther ||= writes && version !== versioned.currentVersion;
      } catch {
        // It fails to load too, and is reported then.
        isOther = true;
      }
    }
    return { versions, standing: isOther ? "other" : isUnknown ? "unknown" : "current" };
  }

  const all = [...layers.values()].map(({ description, versioned }) => ({
    name: description?.name ?? "Versioned",
    currentVersion: versioned.currentVersion,
  }));
  return { all, survey };
}
