export { Queue, Worker } from "bullmq";
export { default as PgBoss } from "pg-boss";
