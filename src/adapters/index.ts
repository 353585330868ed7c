// Fits a coder to the hooks of other libraries: caches, session stores and ORMs.
export { bentocacheSerializer } from "./bentocache.js";
export { drizzleColumn } from "./drizzle.js";
export { sessionSerializer } from "./express-session.js";
export { keyvOptions } from "./keyv.js";
export { prismaColumn } from "./prisma.js";
export { sequelizeColumn, sequelizeModel } from "./sequelize.js";
export { typeormColumn } from "./typeorm.js";
