/** The longest delay that a timer takes. */
const MAX_MILLISECONDS = 2 ** 31 - 1;

/** Calls `action` later, and returns what cancels that. Work in the background does not keep the process alive. */
export function after(milliseconds: number, inBackground: boolean, action: () => void): () => void {
  const timer = setTimeout(action, Math.min(Math.ceil(milliseconds), MAX_MILLISECONDS));
  // A browser's timer is a number.
  if (inBackground) timer.unref?.();
  return () => clearTimeout(timer);
}

export function sleep(milliseconds: number, inBackground: boolean): Promise<void> {
  return new Promise((resolve) => after(milliseconds, inBackground, resolve));
}
