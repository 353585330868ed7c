export { Cluster, default as ioredis5, Redis } from "ioredis";
export { default as ioredis6 } from "ioredis6";
export { default as iovalkey } from "iovalkey";
export { default as memjs } from "memjs";
export { default as mysql } from "mysql2/promise";
export { default as pg } from "pg";
export { createClient, createCluster } from "redis";
