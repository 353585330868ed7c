import { PrismaPg } from "@prisma/adapter-pg";
import { eq } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { customType, integer, pgTable } from "drizzle-orm/pg-core";
import { chain, Yaml } from "packrail";
import { drizzleColumn, prismaColumn, sequelizeColumn, typeormColumn } from "packrail/adapters";
import { EncryptedColumn, SerializedColumn } from "packrail/rails";
import { DataTypes, Sequelize } from "sequelize";
import { DataSource, EntitySchema } from "typeorm";
import { PrismaClient } from "./generated/prisma/client.js";

// Two encrypted columns through each ORM: text that can be looked up, in a binary column, and a serialized hash.

const data = new EncryptedColumn("deterministic key", { salt: "salt", type: "string", deterministic: true });
const settings = new SerializedColumn(chain(Yaml, new EncryptedColumn("primary key", { salt: "salt" })), Object);

export const coders = { data, settings };

interface Shop {
  id: number;
  data: string;
  settings: Record<string, unknown>;
}

/** Each stores the shop, and finds it again by its encrypted `data`. */
export const roundTrips: Record<string, (url: string, shop: Shop) => Promise<unknown>> = {
  async Drizzle(url, shop) {
    const shops = pgTable("shops", {
      id: integer().primaryKey(),
      data: customType<{ data: string }>(drizzleColumn(data, "bytea"))(),
      settings: customType<{ data: Shop["settings"] }>(drizzleColumn(settings, "text"))(),
    });
    const db = drizzle(url);
    await db.insert(shops).values(shop);
    const [found] = await db.select().from(shops).where(eq(shops.data, shop.data));
    await db.$client.end();
    return found;
  },

  async TypeORM(url, shop) {
    const entity = new EntitySchema<Shop>({
      name: "shops",
      columns: {
        id: { type: "int", primary: true },
        data: { type: "bytea", transformer: typeormColumn(data) },
        settings: { type: "text", transformer: typeormColumn(settings, "text") },
      },
    });
    const source = await new DataSource({ type: "postgres", url, entities: [entity] }).initialize();
    await source.manager.save(entity, { ...shop });
    const found = await source.manager.findOneBy(entity, { data: shop.data });
    await source.destroy();
    return found;
  },

  async Sequelize(url, shop) {
    const sequelize = new Sequelize(url, { logging: false });
    const attributes = {
      data: { type: DataTypes.BLOB, ...sequelizeColumn("data", data) },
      settings: { type: DataTypes.TEXT, ...sequelizeColumn("settings", settings, "text") },
    };
    const model = sequelize.define("shop", attributes, { timestamps: false });
    await model.create({ ...shop });
    const found = await model.findOne({ where: { data: Buffer.from(data.dump(shop.data)) } });
    await sequelize.close();
    return found?.get();
  },

  async Prisma(url, shop) {
    const columns = { data: prismaColumn("data", data), settings: prismaColumn("settings", settings, "text") };
    const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) }).$extends({
      result: { shop: { data: columns.data.result, settings: columns.settings.result } },
    });
    const stored = { id: shop.id, data: columns.data.dump(shop.data), settings: columns.settings.dump(shop.settings) };
    await prisma.shop.create({ data: stored });
    const found = await prisma.shop.findFirst({ where: { data: columns.data.dump(shop.data) } });
    await prisma.$disconnect();
    return found;
  },
};
