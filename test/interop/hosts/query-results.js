export { createClient as createLibsqlClient } from "@libsql/client";
export { PrismaPg } from "@prisma/adapter-pg";
export { default as postgresJs } from "postgres";
export { DataSource, EntitySchema } from "typeorm";
