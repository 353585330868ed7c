import * as mysql from "drizzle-orm1/mysql-core";
import * as pg from "drizzle-orm1/pg-core";
import * as sqlite from "drizzle-orm1/sqlite-core";
import { CodecFactory, chain, evolving, JsonSafe, RichJson } from "packrail";
import { drizzleColumn, prismaColumn, sequelizeColumn, typeormColumn } from "packrail/adapters";
import { z } from "zod";
import type { Prisma } from "./generated/prisma/client.js";

// This file is only compiled.

const User = evolving(z.object({ name: z.string() }));
const asData = chain(User, JsonSafe);
const codec = CodecFactory.build();

export const inDrizzle1 = [
  pg.customType<{ data: { name: string } }>(drizzleColumn(asData, "jsonb")),
  pg.customType(drizzleColumn(codec, "bytea")),
  mysql.customType(drizzleColumn(RichJson, "json")),
  mysql.customType(drizzleColumn(codec, "blob")),
  sqlite.customType(drizzleColumn(JsonSafe, "text", "json")),
  sqlite.customType(drizzleColumn(codec, "blob")),
];

export const names: (string | undefined)[] = [
  drizzleColumn(asData, "jsonb").fromDriver({}).name,
  typeormColumn(asData, "json").from({})?.name,
  prismaColumn("details", asData, "json").result.compute({ details: {} as Prisma.JsonValue }).name,
];
export const stored: Prisma.InputJsonValue = prismaColumn("details", asData, "json").dump({ name: "Ann" });
sequelizeColumn("details", asData, "json");

// @ts-expect-error Plain data needs the storage "json".
typeormColumn(asData);
// @ts-expect-error
drizzleColumn(asData, "bytea");
// @ts-expect-error
sequelizeColumn("details", asData);
// @ts-expect-error
prismaColumn("details", asData, "text");
