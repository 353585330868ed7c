// No reflection shows a private field, so a class is judged by its traces.

const verdicts = /* @__PURE__ */ new WeakMap<object, boolean>();

function ancestry(prototype: object | null): object[] {
  return prototype && Object.getPrototypeOf(prototype)
    ? [prototype, ...ancestry(Object.getPrototypeOf(prototype))]
    : [];
}

function gettersOf(prototype: object): (() => unknown)[] {
  return Object.values(Object.getOwnPropertyDescriptors(prototype)).flatMap(({ get }) => get ?? []);
}

/** What a getter gives, or throws, for an instance that no constructor has set up. */
function blankResult(getter: () => unknown, prototype: object): unknown {
  try {
    return getter.call(Object.create(prototype));
  } catch (error) {
    return error;
  }
}

/** A class's text is the only trace of a field that just its methods read. Static fields belong to no instance. */
function mentionsPrivateField(prototype: object): boolean {
  if (!Object.hasOwn(prototype, "constructor") || typeof prototype.constructor !== "function") return false;
  const text = Function.prototype.toString.call(prototype.constructor);
  const names = (pattern: RegExp): string[] => Array.from(text.matchAll(pattern), (match) => match[1]);
  const statics = names(/\bstatic\s*(?:async|get|set)?[\s*]*#([\p{ID_Continue}$]+)/gu);
  return names(/\bthis\.#([\p{ID_Continue}$]+)/gu).some((name) => !statics.includes(name));
}

/** Compilers turn private fields into WeakMaps, and their getters complain as the engine's would. */
function hasPrivateGetter(prototype: object): boolean {
  return gettersOf(prototype).some((getter) => {
    const result = blankResult(getter, prototype) as Error | undefined;
    return result?.name === "TypeError" && /\bprivate\b/i.test(result.message);
  });
}

/** Whether an instance that is revived without its constructor would lack private fields. */
export function hasPrivateFields(prototype: object): boolean {
  let verdict = verdicts.get(prototype);
  if (verdict === undefined) {
    verdict = ancestry(prototype).some((link) => mentionsPrivateField(link) || hasPrivateGetter(link));
    verdicts.set(prototype, verdict);
  }
  return verdict;
}
