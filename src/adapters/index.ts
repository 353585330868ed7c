export { drizzleColumn } from "./drizzle.js";
export { keyvOptions } from "./keyv.js";
export { prismaColumn } from "./prisma.js";
export { sequelizeColumn } from "./sequelize.js";
export { typeormColumn } from "./typeorm.js";
