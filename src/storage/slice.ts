/** Where a page starts, as the ID next to it. A page costs the same at any depth. */
export interface Position<Id> {
  before?: Id;
  after?: Id;
}

/** `before` and `after` lead to the neighbouring pages, if there are any. */
export interface Slice<Row, Id> extends Position<Id> {
  rows: Row[];
}

/** `fetched` runs away from the position, and holds one row more than `size` if there is more in that direction. */
export function sliceOf<Row, Id>(
  fetched: Row[],
  size: number,
  position: Position<Id>,
  idOf: (row: Row) => Id,
): Slice<Row, Id> {
  const backwards = position.before !== undefined;
  const rows = backwards ? fetched.slice(0, size).reverse() : fetched.slice(0, size);
  const more = fetched.length > size;
  const [first, last] = [rows[0], rows.at(-1)];
  const hasPrevious = backwards ? more : position.after !== undefined;
  return {
    rows,
    before: first !== undefined && hasPrevious ? idOf(first) : undefined,
    after: last !== undefined && (backwards || more) ? idOf(last) : undefined,
  };
}
