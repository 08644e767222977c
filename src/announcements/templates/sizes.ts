const UNITS = ["KB", "MB", "GB", "TB"];

export function readableSize(bytes: number | undefined): string | undefined {
  if (bytes === undefined || !Number.isFinite(bytes) || bytes < 0) return undefined;
  if (bytes < 1024) return bytes === 1 ? "1 byte" : `${Math.round(bytes)} bytes`;
  let [size, unit] = [bytes / 1024, 0];
  while (size >= 1023.95 && unit < UNITS.length - 1) [size, unit] = [size / 1024, unit + 1];
  return `${Number(size.toFixed(1))} ${UNITS[unit]}`;
}

/** Such as `+1.6 KB`. Nothing if a size is unknown or both are the same. */
export function sizeChange(before: number | undefined, after: number | undefined): string | undefined {
  if (before === undefined || after === undefined || before === after) return undefined;
  const size = readableSize(Math.abs(after - before));
  return size && (after > before ? "+" : "−") + size;
}
