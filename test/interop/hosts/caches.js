export { BentoCache, bentostore } from "bentocache";
export { memoryDriver } from "bentocache/drivers/memory";
export { redisDriver } from "bentocache/drivers/redis";
export { RedisStore as SessionStore } from "connect-redis";
export { RedisStore as SessionStore11 } from "connect-redis11";
export { default as express } from "express";
export { default as session } from "express-session";
