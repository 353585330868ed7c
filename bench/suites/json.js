import { Json } from "packrail";
import { compare } from "../harness.js";
import { plainWorkloads, realWorkloads } from "../workloads.js";

const workloads = [...realWorkloads, ...plainWorkloads];

/** Both give bytes, since an engine may put off joining a string until it is read. */
const coder = (name, dump, load, prepare) => ({
  name,
  dump: (value) => Buffer.from(dump(value)),
  load: (payload) => load(payload.toString()),
  prepare,
});
const native = (prepare) => coder("the native calls", JSON.stringify, JSON.parse, prepare);

compare("Json", workloads, [native(), coder("Json", Json.dump, Json.load)]);

const WIDE = 2n ** 62n + 1n;
const withId = (id) => (value) => ({ id, value });
compare("Json with one wide integer", workloads, [
  native(withId(Number(WIDE))),
  coder("Json", Json.dump, Json.load, withId(WIDE)),
]);

const withEveryId = (convert) => (value) =>
  JSON.parse(JSON.stringify(value), (key, id) =>
    key === "id" && Number.isInteger(id) ? convert(WIDE + BigInt(id)) : id,
  );
compare(
  "Json with every id wide",
  workloads.filter(({ name }) => /webhooks|orders/.test(name)),
  [native(withEveryId(Number)), coder("Json", Json.dump, Json.load, withEveryId(BigInt))],
);
