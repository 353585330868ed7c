// The two clients of a service's process, which starts too often to load all the others.
export { Redis } from "ioredis";
export { default as pg } from "pg";
