// Fits a coder to the hooks of other libraries: caches, session stores and ORMs.
export { type BentocacheSerializer, bentocacheSerializer } from "./bentocache.js";
export type { ColumnCoder, Storage as ColumnStorage } from "./column.js";
export { type DrizzleColumn, drizzleColumn } from "./drizzle.js";
export { type SessionSerializer, type SessionSerializerOptions, sessionSerializer } from "./express-session.js";
export { type KeyvOptions, keyvOptions } from "./keyv.js";
export { type PrismaColumn, prismaColumn } from "./prisma.js";
export { type SequelizeColumn, sequelizeColumn, sequelizeModel } from "./sequelize.js";
export { type TypeormColumn, typeormColumn } from "./typeorm.js";
