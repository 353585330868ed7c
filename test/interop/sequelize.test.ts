import { CodecFactory, Json, JsonSafe, javascriptTypes, PackError, RichJson } from "packrail";
import { sequelizeColumn, sequelizeModel } from "packrail/adapters";
import { afterAll, expect, test, vi } from "vitest";
import { expectSame } from "../support/assertions.js";
import { DataTypes, literal, Sequelize } from "./hosts/sequelize.js";
import { startPostgres } from "./servers.js";

const postgres = await startPostgres();
const sequelize = new Sequelize(postgres.url, { logging: false });
afterAll(() => sequelize.close().then(postgres.stop));

const codec = CodecFactory.build(javascriptTypes);
const where = { id: 1 };
const withoutSetters = [{ hooks: false }, { validate: false }, { hooks: false, validate: false }];

/** A model that has not been used yet, on a table with one empty row. */
async function shops() {
  const model = sequelize.define("shop", {
    data: { type: DataTypes.BLOB, ...sequelizeColumn("data", codec) },
    settings: { type: DataTypes.TEXT, field: "options", ...sequelizeColumn("settings", Json, "text") },
    stars: { type: DataTypes.INTEGER, validate: { max: 5 } },
    tag: {
      type: DataTypes.VIRTUAL,
      set(this: any, tag) {
        this.data = new Set([tag]);
      },
    },
  });
  await model.sync({ force: true });
  await sequelize.query('INSERT INTO shops (id, "createdAt", "updatedAt") VALUES (1, now(), now())');
  return model as any;
}

test.each([{}, ...withoutSetters, { hooks: false, sideEffects: false }, { validate: false, individualHooks: true }])(
  "Model.update writes payloads, with %j",
  async (options) => {
    const Shop = sequelizeModel(await shops());
    for (const values of [
      { data: new Map([[1, 2n]]), settings: { a: [1] }, stars: 3 },
      { data: [1, 2], settings: "dark", stars: 4 },
      { data: null, settings: null, stars: null },
    ]) {
      await Shop.update(values, { where, ...options });
      const { data, settings, stars } = await Shop.findByPk(1);
      expectSame({ data, settings, stars }, values);
    }
    await expect(Shop.update({ settings: new Map() }, { where, ...options })).rejects.toThrow(PackError);
  },
);

test.each(withoutSetters)("so does a model that has only been used, and its scopes, with %j", async (options) => {
  const Shop = await shops();
  expect((await Shop.unscoped().findByPk(1)).data).toBeNull();
  for (const [i, model] of [Shop, Shop.unscoped()].entries()) {
    await model.update({ data: new Set([i]), settings: [1] }, { where, fields: ["data"], ...options });
    expect((await Shop.findByPk(1)).get()).toMatchObject({ data: new Set([i]), settings: null });
  }
});

test.each([{}, { sideEffects: false }, { individualHooks: true }])(
  "without hooks, so do the very first statements of a model, with %j",
  async (options) => {
    const Shop = await shops();
    const values = { data: new Map([[1, 2n]]), settings: "12" };
    const update = (model, given) => model.update(given, { where, hooks: false, ...options });
    await Promise.all([update(Shop.unscoped(), { data: values.data }), update(Shop, { settings: values.settings })]);
    expect((await Shop.findByPk(1)).get()).toMatchObject(values);
  },
);

test("without hooks, validators and other setters still run, and hooks do not", async () => {
  const Shop = sequelizeModel(await shops());
  const hook = vi.fn();
  Shop.beforeValidate(hook).beforeBulkUpdate(hook);
  await expect(Shop.update({ data: 1, stars: 6 }, { where, hooks: false })).rejects.toThrow("max on stars");
  await Shop.update({ tag: "sale", settings: "12" }, { where, hooks: false });
  expect((await Shop.findByPk(1)).get()).toMatchObject({ data: new Set(["sale"]), settings: "12" });
  expect(hook).not.toHaveBeenCalled();
});

test("without validation, a payload that the program dumped is sent as it is", async () => {
  const Shop = sequelizeModel(await shops());
  await Shop.update({ data: codec.dump(new Set([1])), settings: Json.dump([2]) }, { where, validate: false });
  expect((await Shop.findByPk(1)).get()).toMatchObject({ data: new Set([1]), settings: [2] });
});

test.each([{}, ...withoutSetters])("an SQL expression is left to the database, with %j", async (options) => {
  const Shop = sequelizeModel(await shops());
  await Shop.update({ settings: literal("'[' || id || ']'") }, { where, ...options });
  expect((await Shop.findByPk(1)).settings).toEqual([1]);
});

test("a part of a json attribute is set through the coder, over a default that was dumped", async () => {
  const defaultValue = JsonSafe.dump({ at: new Date(5), note: new Date(6) });
  const details = { type: DataTypes.JSONB, defaultValue, ...sequelizeColumn("details", RichJson, "json") };
  const Order: any = sequelizeModel(sequelize.define("order", { details }));
  await Order.sync({ force: true });
  const order = await Order.create({ id: 1 });
  await order.set("details.tags", new Set(["gift"])).save();
  await order.update({ "details.note": "no date", "details.sums.total": 12n });
  const expected = { at: new Date(5), note: "no date", tags: new Set(["gift"]), sums: { total: 12n } };
  expect((await Order.findByPk(1)).details).toEqual(expected);
  expect(() => order.set("details.tags", () => {})).toThrow(PackError);
  expect(order.details).toEqual(expected);
});

test("a model whose type and storage disagree about JSON is refused", () => {
  const define = (type, storage) => () =>
    sequelizeModel(sequelize.define("order", { details: { type, ...sequelizeColumn("details", Json, storage) } }));
  for (const type of [DataTypes.JSON, DataTypes.JSONB]) {
    for (const storage of [undefined, "text", "base64"])
      expect(define(type, storage)).toThrow('order.details needs the storage "json"');
  }
  expect(define(DataTypes.TEXT, "json")).toThrow("order.details needs the type DataTypes.JSON");
});
