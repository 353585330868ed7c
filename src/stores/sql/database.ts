// This folder reaches SQL tables through the user's own client, for stores and for sweeps.

export type Dialect = "postgres" | "mysql" | "sqlite";
export type Row = Readonly<Record<string, unknown>>;

/** Takes a value and gives its placeholder, so that no value is ever read as SQL. */
export type Bind = (value: unknown) => string;
export type Statement = (bind: Bind) => string;

/**
 * The four libraries as one. A client's options change how it spells numbers, times, bytes and text, so each result
 * is selected through `text` or `bytes`, which no option touches.
 */
export interface Database {
  readonly dialect: Dialect;
  readonly quote: (identifier: string) => string;
  /** Selects a value as its text, which `String` reads. */
  readonly text: (expression: string) => string;
  /** Selects bytes, which `bytesIn` reads. */
  readonly bytes: (expression: string) => string;
  /** @internal Published declarations must compile without Node's types. */
  readonly bytesIn: (cell: unknown) => Buffer;
  /** @internal The condition that an expression gives just these bytes. */
  readonly hasBytes: (bind: Bind, expression: string, bytes: Buffer) => string;
  readonly select: (statement: Statement) => Promise<Row[]>;
  /** Gives how many rows it changed. A statement that loses a deadlock is run again. */
  readonly change: (statement: Statement) => Promise<number>;
}

export function build(
  statement: Statement,
  placeholder: (position: number) => string = () => "?",
): [text: string, values: unknown[]] {
  const values: unknown[] = [];
  return [statement((value) => placeholder(values.push(value))), values];
}

export function quoting(mark: string): Database["quote"] {
  return (identifier) => {
    if (typeof identifier !== "string" || !/^[^\0]+$/.test(identifier))
      throw new TypeError("The name of a table or a column must be text, and not empty");
    return mark + identifier.replaceAll(mark, mark + mark) + mark;
  };
}
