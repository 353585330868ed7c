export { Cluster, Redis } from "ioredis";
export { default as memjs } from "memjs";
export { default as pg } from "pg";
export { createClient, createCluster } from "redis";
