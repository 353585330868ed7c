import { type } from "arktype";
import fc from "fast-check";
import {
  CodecFactory,
  chain,
  evolving,
  Json,
  javascriptTypes,
  MessagePack,
  migrate,
  PackError,
  UnpackError,
  VersionMismatchError,
  Yaml,
  Zlib,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Cache } from "packrail/cache";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { MemoryStore } from "packrail/stores";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { expectSame } from "../support/assertions.js";

const schemas = {
  Zod: [
    z.object({ name: z.string() }).strict(),
    z.object({ first: z.string(), last: z.string() }).strict(),
    z.object({ first: z.string(), last: z.string(), plan: z.string().default("free") }).strict(),
  ],
  Valibot: [
    v.strictObject({ name: v.string() }),
    v.strictObject({ first: v.string(), last: v.string() }),
    v.strictObject({ first: v.string(), last: v.string(), plan: v.optional(v.string(), "free") }),
  ],
  ArkType: [
    type({ "+": "reject", name: "string" }),
    type({ "+": "reject", first: "string", last: "string" }),
    type({ "+": "reject", first: "string", last: "string", plan: "string = 'free'" }),
  ],
};

const usersOf = ([one, two, three]: any[]) =>
  evolving<any>(one)
    .to<any>(two, {
      up: ({ name }) => ({ first: name.split(" ")[0], last: name.split(" ").slice(1).join(" ") }),
      down: ({ first, last }) => ({ name: `${first} ${last}` }),
    })
    .to<any>(three, { up: (user) => user, down: ({ first, last }) => ({ first, last }) });

const ann = { first: "Ann", last: "Lee", plan: "free" };
const stored = [{ name: "Ann Lee" }, { _v: 2, first: "Ann", last: "Lee" }, { _v: 3, ...ann }];
const codec = CodecFactory.build(javascriptTypes);
const anything = z.unknown();
const same = { up: (value) => value, down: (value) => value };

function failure(action: () => unknown): any {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("It did not throw");
}

async function sweep(payloads: string[], coder) {
  const rows = payloads.map((payload) => ({ payload }));
  const problems: string[] = [];
  const write = (row, payload) => Boolean(Object.assign(row, { payload }));
  const report = await migrate({ rows, write }, coder, { onProblem: (_, { message }) => problems.push(message) });
  return { after: rows.map(({ payload }) => JSON.parse(payload)), problems, report };
}

describe.each(Object.entries(schemas))("with %s", (_, versions) => {
  const User = usersOf(versions);

  test("every version loads as the newest, and each can be written", () => {
    expect(stored.map(User.load)).toEqual([ann, ann, ann]);
    expect([1, 2, 3].map((version) => User.writing(version).dump(ann))).toEqual(stored);
    expect([User.dump(ann), User.currentVersion, stored.map(User.versionOf)]).toEqual([stored[2], 3, [1, 2, 3]]);
  });

  test("a value that an earlier version cannot hold is refused, with its path", () => {
    for (const [version, value, path] of [
      [2, { ...ann, plan: "pro" }, "plan"],
      [1, { ...ann, first: "Mary Ann" }, "first"],
    ] as const) {
      const error = failure(() => User.writing(version).dump(value));
      expect([error.constructor, error.path]).toEqual([PackError, path]);
      expect(error.message).toContain(`Version ${version} cannot hold`);
    }
  });

  test("data that its own version's schema refuses is an error, with its path", () => {
    expect(failure(() => User.load({ _v: 2, first: "Ann", last: 5 }))).toMatchObject({
      name: "UnpackError",
      code: "TYPE_MISMATCH",
      path: "last",
    });
    expect(failure(() => User.dump({ ...ann, last: 5 }))).toMatchObject({ name: "PackError", path: "last" });
  });

  test("a sweep goes both ways, and leaves what cannot go back", async () => {
    const forth = await sweep(stored.map(Json.dump), chain(User, Json));
    expect(forth.after).toEqual([stored[2], stored[2], stored[2]]);
    expect(forth.report.versions).toMatchObject({ 1: { before: 1, after: 0 }, 3: { before: 1, after: 3 } });
    const pro = { ...stored[2], plan: "pro" };
    const back = await sweep([...stored, pro].map(Json.dump), chain(User.writing(1), Json));
    expect(back.after).toEqual([stored[0], stored[0], stored[0], pro]);
    expect(back.report).toMatchObject({ rewritten: 2, skipped: 1, unwritable: 1 });
  });
});

const User = usersOf(schemas.Zod);

test.each(Object.entries({ Json, JSON, Yaml, MessagePack, codec, Marshal, Plist, Bytepack, Jsonish }))(
  "it works before %s",
  (_, format: any) => {
    for (const version of [1, 2, 3])
      expect(chain(User, format).load(chain(User.writing(version), format).dump(ann))).toEqual(ann);
  },
);

test("as a cache's coder, an earlier version is a hit and a later one a miss", async () => {
  const store = new MemoryStore();
  const errors: unknown[] = [];
  const older = new Cache(store, {
    coder: chain(evolving(schemas.Zod[0]), codec, Zlib),
    onError: (error) => errors.push(error),
  });
  const newer = new Cache(store, { coder: chain(User, codec, Zlib) });
  await older.write("old", { name: "Ann Lee" });
  await newer.write("new", ann);
  expect([await newer.read("old"), await older.read("new")]).toEqual([ann, undefined]);
  expect(errors).toEqual([expect.any(VersionMismatchError)]);
});

test("what a schema strips is a loss, and what an up leaves out is meant", async () => {
  const first = evolving(z.object({ id: z.number(), nick: z.string() }));
  const next = z.object({ id: z.number() });
  const rows = ['{"id":1,"nick":"a"}', '{"id":2,"nick":"b","vatId":"DE1"}'];
  const meant = await sweep(rows, chain(first.to(next, { up: ({ id }) => ({ id }) }), Json));
  expect(meant.after).toEqual([{ _v: 2, id: 1 }, JSON.parse(rows[1])]);
  expect(meant.problems).toEqual([expect.stringContaining("vatId")]);
  const careless = await sweep(rows.slice(0, 1), chain(first.to(next, { up: (user) => user }), Json));
  expect(careless.problems).toEqual([expect.stringContaining("nick")]);
});

test("any value comes back at any version, also one that has the mark or the wrapper's name", () => {
  const coder = evolving(anything).to(anything, same);
  const key = fc.constantFrom("_v", "_value", "__proto__", "a");
  const value = fc
    .anything({ key, withNullPrototype: true, withMap: true, withSet: true, withDate: true })
    .filter((each) => each !== undefined);
  fc.assert(
    fc.property(value, (each) =>
      expectSame(chain(coder, codec).load(chain(coder, codec).dump(each)), codec.load(codec.dump(each))),
    ),
  );
  expect([coder.dump([1]), coder.dump({ _v: 7 }), coder.writing(1).dump([1])]).toEqual([
    { _v: 2, _value: [1] },
    { _v: 2, _value: { _v: 7 } },
    [1],
  ]);
  expect(() => coder.dump(undefined)).toThrow(PackError);
  expect(() => coder.writing(1).dump({ _v: 2 })).toThrow(/another mark/);
  for (const _v of ["2", 0, 1.5, null]) expect(failure(() => coder.load({ _v }))).toBeInstanceOf(UnpackError);
});

test("it can start at a later version, with another mark", () => {
  const coder = evolving(anything, { version: 3, mark: "v" }).to(anything, same);
  expect([coder.dump({ _v: 1 }), coder.writing(3).dump({})]).toEqual([{ v: 4, _v: 1 }, { v: 3 }]);
  for (const [data, message] of [
    [{}, /version 1, and this coder starts at version 3/],
    [{ v: 5 }, /version 5, and this coder ends at version 4/],
  ] as const)
    expect(failure(() => coder.load(data))).toMatchObject({
      name: "VersionMismatchError",
      message: expect.stringMatching(message),
    });
});

test("an up or a down that changes its argument harms neither the value nor the stored data", () => {
  const make = (step: number) => ({
    list: [{ count: step }],
    set: new Set([{ count: step }]),
    map: new Map([["k", { count: step }]]),
    at: new Date(step),
    bytes: Uint8Array.of(step),
  });
  const add = (step: number) => (value) => {
    for (const item of [value.list[0], ...value.set, value.map.get("k")]) item.count += step;
    value.at.setTime(+value.at + step);
    value.bytes[0] += step;
    return value;
  };
  const coder = evolving(type("object")).to(type("object"), { up: add(1), down: add(-1) });
  const [value, data] = [make(2), make(1)];
  expect([coder.writing(1).dump(value), coder.load(data), coder.load(data)]).toEqual([make(1), make(2), make(2)]);
  expect([value, data]).toEqual([make(2), make(1)]);
  const frozen = CodecFactory.build(javascriptTypes, { freeze: true });
  expect(chain(coder, frozen).load(frozen.dump(data))).toEqual(make(2));
});

test("a step that throws or gives the wrong thing is named, and the data is not quoted", () => {
  const refuse = (value) => {
    throw new Error(value);
  };
  const throwing = evolving(z.string()).to(z.string(), { up: refuse, down: refuse });
  const wrong = evolving(z.string()).to(z.object({ id: z.number() }), {
    up: (id: any) => ({ id }),
    down: (): any => 1,
  });
  const errors = [
    () => throwing.load("secret"),
    () => throwing.writing(1).dump("secret"),
    () => wrong.load("secret"),
    () => wrong.writing(1).dump({ id: 1 }),
  ].map(failure);
  expect(errors.map(({ name, message }) => `${name}: ${message}`)).toEqual([
    "UnpackError: The up function of version 2 threw; see the cause",
    "PackError: The down function of version 2 threw; see the cause",
    "UnpackError: The schema of version 2 refuses what the up function of version 2 gave (at id)",
    "PackError: The schema of version 1 refuses what the down function of version 2 gave",
  ]);
});

test.each<[() => unknown, RegExp]>([
  [() => evolving({} as never), /Standard Schema/],
  [() => evolving(anything, { version: 0 }), /version must be/],
  [() => evolving(anything, { mark: "__proto__" }), /mark must be/],
  [() => evolving(anything, { marks: "v" } as never), /Unknown option marks/],
  [() => evolving(anything).to(anything, {} as never), /up, down/],
  [() => evolving(anything).to(anything, { up: same.up }).to(anything, same).writing(1), /version 2 needs a down/],
  [() => User.writing(4), /1 to 3/],
])("a wrong configuration throws when the coder is built (%#)", (build, message) => expect(build).toThrow(message));
