// A sweep in a process of its own, so that the test can kill it.
import { CodecFactory, Json, migrate, SingleBytePrefixVersion } from "packrail";
import { RedisStore } from "packrail/stores";
import { pg, Redis } from "./hosts/clients.js";

function tableSource(pool) {
  async function* rows() {
    for (let after = -1; ; ) {
      const page = await pool.query("SELECT id, payload FROM items WHERE id > $1 ORDER BY id LIMIT 500", [after]);
      if (page.rows.length === 0) return;
      yield* page.rows;
      after = page.rows.at(-1).id;
    }
  }
  return {
    rows: rows(),
    async write(row, payload) {
      const result = await pool.query("UPDATE items SET payload = $1 WHERE id = $2 AND payload = $3", [
        payload,
        row.id,
        row.payload,
      ]);
      return result.rowCount === 1;
    },
    reread: async (row) => (await pool.query("SELECT id, payload FROM items WHERE id = $1", [row.id])).rows[0],
  };
}

const url = process.argv[2];
const source = url.startsWith("redis")
  ? new RedisStore(new Redis(url))
  : tableSource(new pg.Pool({ connectionString: url }));
const coder = new SingleBytePrefixVersion(1, { 0: Json, 1: CodecFactory.build() });
const report = await migrate(source, coder, { concurrency: 64, onProgress: (progress) => process.send(progress) });
process.send(report, () => process.exit());
