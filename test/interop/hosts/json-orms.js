import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { PrismaPg } from "@prisma/adapter-pg";
import { prismaColumn, sequelizeColumn, sequelizeModel, typeormColumn } from "packrail/adapters";
import { DataTypes, Sequelize } from "sequelize";
import { DataSource, EntitySchema } from "typeorm";
import { sqlite3 } from "./sqlite3.js";

// The table `orders` through each ORM. Those that track changes have `resave`, and count the UPDATEs that they send.

export async function typeormOrders(dialect, place, coder, { type, storage = "json" } = {}) {
  const details = {
    type: type ?? (dialect === "postgres" ? "jsonb" : "json"),
    nullable: true,
    transformer: typeormColumn(coder, storage),
  };
  const entity = new EntitySchema({
    name: "orders",
    columns: { id: { type: "int", primary: true }, details },
    relations: { parent: { type: "many-to-one", target: "orders", joinColumn: { name: "parent_id" } } },
  });
  let updates = 0;
  const logger = { logQuery: (query) => (updates += query.startsWith("UPDATE")), logQueryError() {}, log() {} };
  const connection = dialect === "sqlite" ? { type: "better-sqlite3", database: place } : { type: dialect, url: place };
  const source = await new DataSource({ ...connection, entities: [entity], logger }).initialize();
  const orders = source.getRepository(entity);
  return {
    orders,
    insert: (id, details) => orders.insert({ id, parent: { id }, details }),
    update: async (id, details) => orders.save(Object.assign(await orders.findOneBy({ id }), { details })),
    find: async (id) => (await orders.findOneBy({ id })).details,
    findNested: async (id) => (await orders.find({ where: { id }, relations: { parent: true } }))[0].parent.details,
    resave: async (id) => orders.save(await orders.findOneBy({ id })),
    updates: () => updates,
    close: () => source.destroy(),
  };
}

export function sequelizeOrders(dialect, place, coder, { storage = "json" } = {}) {
  let updates = 0;
  const logging = (query) => (updates += query.includes(": UPDATE"));
  const sequelize =
    dialect === "sqlite"
      ? new Sequelize({ dialect, dialectModule: sqlite3, storage: place, logging })
      : new Sequelize(place, { logging });
  const type = dialect === "postgres" ? DataTypes.JSONB : DataTypes.JSON;
  const attributes = { details: { type, ...sequelizeColumn("details", coder, storage) } };
  const Order = sequelize.define("order", attributes, { timestamps: false });
  if (storage === "json") sequelizeModel(Order);
  Order.belongsTo(Order, { as: "parent", foreignKey: "parent_id" });
  return {
    Order,
    insert: (id, details) => Order.create({ id, parent_id: id, details }),
    update: (id, details) => Order.update({ details }, { where: { id }, hooks: id % 2 === 0, validate: id % 4 < 2 }),
    find: async (id) => (await Order.findByPk(id)).details,
    findNested: async (id) => (await Order.findByPk(id, { include: "parent" })).parent.details,
    resave: (id) => Order.findByPk(id).then((order) => order.set({ details: order.details }).save()),
    updates: () => updates,
    close: () => sequelize.close(),
  };
}

function prismaAdapter(dialect, place) {
  if (dialect === "postgres") return new PrismaPg({ connectionString: place });
  return dialect === "mysql" ? new PrismaMariaDb(place) : new PrismaBetterSqlite3({ url: place });
}

/** `generated` is the module of a client for that dialect. */
export function prismaOrders(dialect, place, coder, generated) {
  const column = prismaColumn("details", coder, "json");
  const prisma = new generated.PrismaClient({ adapter: prismaAdapter(dialect, place) }).$extends({
    result: { order: { details: column.result } },
  });
  const stored = (details) => column.dump(details) ?? generated.Prisma.DbNull;
  return {
    prisma,
    insert: async (id, details) => prisma.order.create({ data: { id, parentId: id, details: stored(details) } }),
    update: async (id, details) => prisma.order.update({ where: { id }, data: { details: stored(details) } }),
    find: async (id) => (await prisma.order.findUnique({ where: { id } })).details,
    findNested: async (id) =>
      (await prisma.order.findUnique({ where: { id }, include: { parent: true } })).parent.details,
    close: () => prisma.$disconnect(),
  };
}
