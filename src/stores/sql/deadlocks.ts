const ATTEMPTS = 20;
const LONGEST_PAUSE_MILLISECONDS = 100;

/** The server undid the statement so that another could go on: two codes of PostgreSQL, and two of MySQL and MariaDB. */
const UNDONE: readonly unknown[] = ["40P01", "40001", "ER_LOCK_DEADLOCK", "ER_CHECKREAD"];

export const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

/**
 * Runs a statement again when the server has undone it. In a transaction the caller's earlier statements were undone
 * too, so there the error stands.
 */
export async function retryingDeadlocks<Result>(
  run: () => Promise<Result>,
  wasInTransaction: () => Promise<boolean>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await run();
    } catch (error) {
      if (attempt === ATTEMPTS || !UNDONE.includes(codeOf(error)) || (await wasInTransaction())) throw error;
    }
    // At random, or the same two would meet again.
    const pause = Math.random() * Math.min(2 ** attempt, LONGEST_PAUSE_MILLISECONDS);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
