export { createKeyv, default as KeyvRedis } from "@keyv/redis";
export { createCache } from "cache-manager";
export { Keyv as Keyv5 } from "keyv";
export { Keyv as Keyv6 } from "keyv6";
