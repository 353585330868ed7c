// `references: true`, in any layout: an object that occurs twice is marked where it first does, and named by its number after that.

import { UnpackError } from "../../core/errors.js";
import { fill, newShell, type ShellKind } from "./types/shells.js";

/** What a dump knows of an object that it has met. */
export interface Visit {
  /** Its number among the objects that were opened. */
  readonly index: number;
  readonly parent: Visit | undefined;
  readonly depth: number;
  isOpen: boolean;
  /** Something inside it refers to it. */
  isTarget: boolean;
  /** The outermost unfinished object that its content leads back to, which may be itself. */
  leadsTo: Visit | undefined;
}

/** Finds the objects that one dump meets more than once, and those that are part of a cycle. */
export class Visits {
  readonly repeated = new Set<object>();
  private readonly byObject = new Map<object, Visit>();
  private current: Visit | undefined;

  /** The number of an object that was opened before. Undefined for a new one. */
  again(object: object): number | undefined {
    const visit = this.byObject.get(object);
    if (!visit) return undefined;
    this.repeated.add(object);
    visit.isTarget ||= visit.isOpen;
    this.leadTo(visit);
    return visit.index;
  }

  open(object: object): Visit {
    const { current: parent, byObject } = this;
    const depth = (parent?.depth ?? 0) + 1;
    this.current = { index: byObject.size, parent, depth, isOpen: true, isTarget: false, leadsTo: undefined };
    byObject.set(object, this.current);
    return this.current;
  }

  /** Call it once the object is written. Tells whether it is part of a cycle. */
  close(visit: Visit): boolean {
    this.current = visit.parent;
    visit.isOpen = false;
    if (!visit.leadsTo) return false;
    if (visit.leadsTo === visit) visit.leadsTo = undefined;
    else this.leadTo(visit);
    return true;
  }

  /** Notes that the current object holds this one, and so leads wherever this one does. */
  private leadTo(visit: Visit): void {
    let target: Visit | undefined = visit;
    while (target && !target.isOpen) target = target.leadsTo;
    const { current } = this;
    if (target && current && target.depth < (current.leadsTo?.depth ?? Infinity)) current.leadsTo = target;
  }
}

/** One marked object. Until it is read, `value` is its shell, or undefined if nothing has asked for one. */
export interface Slot {
  value: unknown;
  isRead: boolean;
  shell: ShellKind | undefined;
}

const badReference = (): UnpackError => new UnpackError("A reference names no object that it can refer to");

/** The marked objects of one load. */
export class Slots {
  private readonly slots: Slot[] = [];

  open(shell: ShellKind | undefined): Slot {
    const slot = { value: undefined, isRead: false, shell };
    this.slots.push(slot);
    return slot;
  }

  /** Call it with what was read. Returns the object that stands for it. */
  close(slot: Slot, value: unknown): unknown {
    if (slot.value === undefined) slot.value = value;
    else if (!fill(slot.value as object, value)) throw badReference();
    slot.isRead = true;
    return slot.value;
  }

  at(index: number): unknown {
    const slot = this.slots[index];
    if (slot?.isRead) return slot.value;
    if (!slot?.shell) throw badReference();
    slot.value ??= newShell(slot.shell);
    return slot.value;
  }
}
