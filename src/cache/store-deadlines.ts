/** A timer that fires this late means that the process was busy, and has had no chance to read any answer. */
const LATE_MILLISECONDS = 50;
const GRACE_MILLISECONDS = 100;

/** A call that has no answer yet: a link in a ring, in the order of the calls. */
export class Wait {
  earlier: Wait = this;
  later: Wait = this;

  constructor(
    /** When its time began to count. It never counts from sooner than that of an earlier call. */
    public since: number,
    readonly expire: () => void,
  ) {}
}

/** Gives each call the same time, with one timer for all, since setting a timer costs more than the rest of a hit. */
export class Deadlines {
  readonly #limit: number;
  /** Where the ring ends and begins. */
  readonly #ends = new Wait(0, () => {});
  #timer: ReturnType<typeof setTimeout> | undefined;
  #dueAt = 0;

  constructor(milliseconds: number) {
    this.#limit = milliseconds;
  }

  start(now: number, expire: () => void): Wait {
    const wait = new Wait(now, expire);
    const ends = this.#ends;
    wait.earlier = ends.earlier;
    wait.later = ends;
    ends.earlier.later = wait;
    ends.earlier = wait;
    if (wait.earlier !== ends) return wait;
    // A timer that is overdue may never fire, as when a test has put its fake timers away.
    if (this.#timer && now < this.#dueAt && this.#dueAt <= now + this.#limit) this.#timer.ref();
    else this.#setTimer(now, this.#limit);
    return wait;
  }

  /** The time of the later calls counts from `laterSince` at the soonest. */
  end(wait: Wait, laterSince = wait.since): void {
    const { earlier, later } = wait;
    earlier.later = later;
    later.earlier = earlier;
    if (later !== this.#ends) later.since = Math.max(later.since, laterSince);
    else if (earlier === this.#ends) this.#rest();
  }

  /** With nothing to wait for, the timer must not keep the process alive. Only Node's timers can be told so. */
  #rest(): void {
    if (this.#timer?.unref) this.#timer.unref();
    else {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
  }

  #setTimer(now: number, delay: number, isGrace = false): void {
    clearTimeout(this.#timer);
    this.#dueAt = now + delay;
    this.#timer = setTimeout(() => this.#expire(isGrace), Math.ceil(delay));
  }

  #expire(hadGrace: boolean): void {
    this.#timer = undefined;
    const now = Math.max(performance.now(), this.#dueAt);
    const isLate = !hadGrace && now - this.#dueAt >= LATE_MILLISECONDS;
    for (let wait = this.#ends.later; wait !== this.#ends; wait = this.#ends.later) {
      const left = wait.since + this.#limit - now;
      if (left > 0 || isLate) {
        const grace = isLate ? Math.min(this.#limit, GRACE_MILLISECONDS) : 0;
        this.#setTimer(now, Math.max(left, grace), left <= 0);
        return;
      }
      this.end(wait);
      wait.expire();
    }
  }
}
