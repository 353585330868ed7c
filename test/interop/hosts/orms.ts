import { PrismaPg } from "@prisma/adapter-pg";
import { eq, relations, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { customType, integer, pgTable } from "drizzle-orm/pg-core";
import { Keyv as Keyv5 } from "keyv";
import { Keyv as Keyv6 } from "keyv6";
import { CodecFactory, javascriptTypes, Yaml } from "packrail";
import { drizzleColumn, keyvOptions, prismaColumn, sequelizeColumn, typeormColumn } from "packrail/adapters";
import { SerializedColumn } from "packrail/rails";
import { DataTypes, Model, Sequelize } from "sequelize";
import { DataSource, EntitySchema } from "typeorm";
import { PrismaClient } from "./generated/prisma/client.js";

export * from "./nested-queries.js";

// One table through each ORM. The test also compiles this file under `strict`, against the hosts' real types.

const data = CodecFactory.build(javascriptTypes);
const settings = new SerializedColumn(Yaml, Object, { attributeName: "settings" });

export interface Shop {
  id: number;
  data: unknown;
  settings: Record<string, unknown>;
}

export interface Orm {
  insert(shop: Shop): Promise<unknown>;
  find(id: number): Promise<Shop | null | undefined>;
  /** Loads a row, assigns it its own values and saves it. Only for ORMs that track changes. */
  resave?(id: number): Promise<unknown>;
  close(): Promise<unknown>;
}

export const keyvs = () => [new Keyv5(keyvOptions()), new Keyv6(keyvOptions())];

function withDrizzle(url: string): Orm {
  const shops = pgTable("shops", {
    id: integer().primaryKey(),
    data: customType(drizzleColumn(data, "bytea"))(),
    settings: customType<{ data: Shop["settings"] }>(drizzleColumn(settings, "text"))(),
  });
  const shopRelations = relations(shops, ({ one }) => ({
    self: one(shops, { fields: [shops.id], references: [shops.id] }),
  }));
  const db = drizzle(url, { schema: { shops, shopRelations } });
  const values = { id: sql.placeholder("id"), data: sql.placeholder("data"), settings: sql.placeholder("settings") };
  return {
    insert: (shop) =>
      db
        .insert(shops)
        .values(values)
        .prepare("insert")
        .execute({ ...shop }),
    async find(id) {
      const row = await db.query.shops.findFirst({ where: eq(shops.id, id), with: { self: true } });
      // `data` comes through the nested query, as hex text. Drizzle calls no hook for NULL.
      return row && { id, data: row.self.data, settings: row.settings ?? {} };
    },
    close: () => db.$client.end(),
  };
}

async function withTypeorm(url: string): Promise<Orm> {
  const entity = new EntitySchema<Shop>({
    name: "shops",
    columns: {
      id: { type: "int", primary: true },
      data: { type: "bytea", nullable: true, transformer: typeormColumn(data) },
      settings: { type: "text", nullable: true, transformer: typeormColumn(settings, "text") },
    },
  });
  const source = await new DataSource({ type: "postgres", url, entities: [entity] }).initialize();
  const shops = source.getRepository(entity);
  return {
    insert: (shop) => shops.save({ ...shop }),
    find: (id) => shops.findOneBy({ id }),
    resave: async (id) => shops.save(await shops.findOneByOrFail({ id })),
    close: () => source.destroy(),
  };
}

function withSequelize(url: string): Orm {
  const sequelize = new Sequelize(url, { logging: false });
  class Row extends Model<Shop> {
    declare data: Shop["data"];
    declare settings: Shop["settings"];
  }
  Row.init(
    {
      id: { type: DataTypes.INTEGER, primaryKey: true },
      data: { type: DataTypes.BLOB, ...sequelizeColumn("data", data) },
      settings: { type: DataTypes.TEXT, ...sequelizeColumn("settings", settings, "text") },
    },
    { sequelize, tableName: "shops", timestamps: false },
  );
  const find = (id: number) => Row.findByPk(id, { rejectOnEmpty: true });
  return {
    insert: (shop) => Row.create(shop),
    find: (id) => find(id).then((row) => ({ id, data: row.data, settings: row.settings })),
    resave: (id) => find(id).then((row) => row.set({ data: row.data, settings: row.settings }).save()),
    close: () => sequelize.close(),
  };
}

function withPrisma(url: string): Orm {
  const columns = { data: prismaColumn("data", data), settings: prismaColumn("settings", settings, "text") };
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) }).$extends({
    result: { shop: { data: columns.data.result, settings: columns.settings.result } },
  });
  return {
    insert: (shop) =>
      prisma.shop.create({
        data: { id: shop.id, data: columns.data.dump(shop.data), settings: columns.settings.dump(shop.settings) },
      }),
    find: (id) => prisma.shop.findUnique({ where: { id } }),
    close: () => prisma.$disconnect(),
  };
}

export const orms = { Drizzle: withDrizzle, TypeORM: withTypeorm, Sequelize: withSequelize, Prisma: withPrisma };
