import { type Process, sharedStore, World } from "./world.js";

export interface Scenario {
  readonly options: object;
  /** How a process tells the caches that a record has changed. */
  readonly changes: readonly ("delete" | "write" | "invalidate")[];
  /** Whether a change ends a compute that is under way in another process. */
  readonly reachesComputes: boolean;
  readonly tags?: "given" | "from the value";
  readonly processes?: number;
  /** No faults, evictions, skew or failing computes, so that a key is computed by one fetch at a time. */
  readonly isCalm?: boolean;
  /** A process dies while it computes, and now and then a compute never settles. */
  readonly hasDeaths?: boolean;
  readonly withoutSwap?: boolean;
}

const stale = { expiresIn: 0.4, staleWhileRevalidate: 0.3, staleIfError: 2 };

export const scenarios = {
  "given tags": { options: stale, tags: "given", changes: ["invalidate"], reachesComputes: true },
  "tags from the value": { options: stale, tags: "from the value", changes: ["invalidate"], reachesComputes: true },
  "tags with no swap": {
    options: stale,
    tags: "from the value",
    changes: ["invalidate"],
    reachesComputes: true,
    withoutSwap: true,
  },
  lock: { options: { ...stale, lock: true }, changes: ["delete", "write"], reachesComputes: true },
  "lock and tags": {
    options: { ...stale, lock: true, raceConditionTtl: 1 },
    tags: "from the value",
    changes: ["delete", "write", "invalidate"],
    reachesComputes: true,
  },
  "lock, in calm": { options: { expiresIn: 0.4, lock: true }, changes: [], reachesComputes: true, isCalm: true },
  "lock, with deaths": {
    options: { expiresIn: 0.4, lock: true },
    changes: ["delete"],
    reachesComputes: true,
    hasDeaths: true,
  },
  "one process": {
    options: { ...stale, raceConditionTtl: 1 },
    changes: ["delete", "write"],
    reachesComputes: true,
    processes: 1,
  },
  "stale values": { options: { expiresIn: 0.2, staleIfError: 5 }, changes: ["delete"], reachesComputes: false },
  raceConditionTtl: {
    options: { expiresIn: 0.2, raceConditionTtl: 0.3 },
    changes: ["delete", "write"],
    reachesComputes: false,
  },
} satisfies Record<string, Scenario>;

/** The last two have one text, and so one place in the store. */
const KEYS = [["a"], ["b"], ["c", "d/e"], ["c/d", "e"]];
const IDS = KEYS.map((_, id) => id);
const groupOf = (id: number) => `group ${id % 2}`;
const CALLS = 120;

/** Drives some caches over one store. Gives the guarantees that were broken, and how often each outcome was seen. */
export async function simulate(Cache, scenario: Scenario, seed: number) {
  const world = new World(seed);
  const store = sharedStore(world, scenario.isCalm || scenario.hasDeaths ? 0 : 0.04);
  const broken = new Set<string>();
  const outcomes: Record<string, number> = {};
  /** Each record's revision at its origin. */
  const revisions = IDS.map(() => 0);
  /** The revision that a change which has resolved made known. */
  const floors = IDS.map(() => 0);
  /** The serial numbers of the values whose fetch has resolved, and of those that a change has since ended. */
  const finished = IDS.map(() => new Set<number>());
  const endedAt = new Map<number, number>();
  const handedOut = new WeakSet<object>();
  const computing = IDS.map(() => 0);
  let serials = 0;

  const members = Array.from({ length: scenario.processes ?? 3 }, (_, name) => {
    const process: Process = {
      name,
      skew: scenario.isCalm ? 0 : world.pick([0, 0, 150, -150, 3.6e6, -3.6e6]),
      isDead: false,
    };
    const connection = { ...store.connect(process), ...(scenario.withoutSwap && { swap: undefined }) };
    const onEvent = ({ outcome }) => (outcomes[outcome] = (outcomes[outcome] ?? 0) + 1);
    return { process, cache: new Cache(connection, { ...scenario.options, namespace: "n", onError() {}, onEvent }) };
  });
  const anyLiving = () => world.pick(members.filter(({ process }) => !process.isDead));
  const recordOf = (id: number) => ({ id, revision: revisions[id], serial: serials++, group: groupOf(id) });
  const tagsFor = (id: number) =>
    scenario.tags && { tags: scenario.tags === "given" ? [groupOf(id)] : (value) => [value.group] };

  async function call({ process, cache }) {
    const first = world.pick(scenario.isCalm ? [0, 1] : IDS);
    const kind = world.pick(["fetch", "fetch", "fetchMulti", "fetchBatch", "read"]);
    const ids = kind === "fetch" || kind === "read" || scenario.isCalm ? [first] : [first, (first + 2) % 4];
    const keys = ids.map((id) => KEYS[id]);
    const floorsAtStart = [...floors];
    const startedAt = world.time;
    const own = new Set<number>();
    let failedAt = startedAt;
    const excused = withResolvers();

    async function compute(key) {
      const value = recordOf(KEYS.indexOf(key));
      own.add(value.serial);
      if (++computing[value.id] > 1 && scenario.isCalm) broken.add("one compute at a time");
      if (scenario.hasDeaths && process.name === 0 && world.chance(0.2)) process.isDead = true;
      if (scenario.hasDeaths && world.chance(0.02)) await new Promise(() => excused.resolve(undefined));
      await (scenario.isCalm && world.chance(0.1) ? world.wait(6000) : world.delay(400));
      computing[value.id]--;
      if (scenario.isCalm || !world.chance(0.25)) return value;
      if (ids.length === 1) failedAt = world.time;
      throw new RangeError("The origin is down");
    }

    function check(id: number, value) {
      if (value === undefined) return;
      if (value.id !== id) broken.add("a key has its own value");
      if (handedOut.has(value)) broken.add("a caller has its own object");
      handedOut.add(value);
      if (scenario.reachesComputes && value.revision < floorsAtStart[id])
        broken.add("nothing from before a change is served");
      if ((endedAt.get(value.serial) ?? Infinity) < failedAt) broken.add("a stored value does not outlive a delete");
      if (own.has(value.serial) && !scenario.reachesComputes) finished[id].add(value.serial);
    }

    const computeAll = async (missing) =>
      new Map(await Promise.all(missing.map(async (key) => [key, await compute(key)] as const)));
    const calls = {
      read: async () => [await cache.read(keys[0])],
      fetch: async () => [await cache.fetch(keys[0], () => compute(keys[0]), tagsFor(first))],
      fetchMulti: async () => [...(await cache.fetchMulti(keys, compute, tagsFor(first))).values()],
      fetchBatch: async () => [...(await cache.fetchBatch(keys, computeAll, tagsFor(first))).values()],
    };
    const answer = calls[kind]().then(
      (values) => values.map((value, i) => check(ids[i], value)),
      (error) => error instanceof RangeError || broken.add(`only the origin's errors reach a caller: ${error.stack}`),
    );
    const dies = async () => {
      while (scenario.hasDeaths && !process.isDead && world.time < startedAt + 60_000) await world.wait(2000);
      if (!process.isDead) await new Promise(() => {});
    };
    await Promise.race([answer, excused.promise, dies()]);
  }

  async function change({ cache }) {
    const id = world.pick(IDS);
    const kind = world.pick(scenario.changes);
    const ids = kind === "invalidate" ? IDS.filter((other) => groupOf(other) === groupOf(id)) : [id];
    for (const each of ids) revisions[each]++;
    const before = ids.flatMap((each) => [...finished[each]]);
    const changes = {
      delete: () => cache.delete(KEYS[id]).then(() => true),
      write: () => cache.write(KEYS[id], recordOf(id), tagsFor(id)),
      invalidate: () => cache.invalidateTags([groupOf(id)]).then(() => true),
    };
    if (!(await changes[kind]().catch(() => false))) return;
    for (const each of ids) floors[each] = revisions[each];
    for (const serial of before) if (!endedAt.has(serial)) endedAt.set(serial, world.time);
  }

  async function story() {
    let isOver = false;
    const repeat = async (longest: number, action) => {
      while (!isOver) await world.delay(longest).then(action);
    };
    const asAnyone = (action, member = anyLiving()) => world.in(member.process, () => action(member));
    // The process that may die makes no changes, so that they go on.
    if (scenario.changes.length > 0) repeat(900, () => asAnyone(change, scenario.hasDeaths ? members[1] : undefined));
    if (scenario.tags) repeat(1500, () => asAnyone(({ cache }) => cache.invalidateTags(["other"]).catch(() => {})));
    if (!scenario.isCalm) repeat(2000, store.evictOne);
    const calls: Promise<unknown>[] = [];
    for (let i = 0; i < CALLS; i++) {
      await world.delay(200);
      calls.push(asAnyone(call));
    }
    isOver = true;
    await Promise.all(calls);
  }

  if (!(await world.run(story, 60_000))) broken.add("every fetch ends");
  return { broken: [...broken], outcomes };
}

function withResolvers() {
  let resolve!: (value: unknown) => void;
  return { promise: new Promise((settle) => (resolve = settle)), resolve };
}
