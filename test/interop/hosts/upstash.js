export { Redis as Upstash } from "@upstash/redis";
