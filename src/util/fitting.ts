/** The first items, as many as take no more than `room` bytes together as JSON. */
export function fitting<T>(items: T[], room: number): T[] {
  let left = room;
  const over = items.findIndex((item) => {
    left -= Buffer.byteLength(JSON.stringify(item));
    return left < 0;
  });
  return over < 0 ? items : items.slice(0, over);
}
