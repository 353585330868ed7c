/** Times are Unix seconds, as in Rails' entries. */
export const now = (): number => Date.now() / 1000;

export function isExpired(expiresAt: number | null): boolean {
  return expiresAt !== null && expiresAt <= now();
}
