/**
 * An array that is garbage as soon as its record is written. V8 may judge that a literal's arrays live long, and put all
 * later ones in its old generation, where they took several times a large payload. It keeps no such score for these.
 */
export function young<Items extends unknown[]>(...items: Items): Items {
  return items;
}
