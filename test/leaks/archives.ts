import { readFileSync } from "node:fs";

export function caseFile(name: string): Buffer {
  return readFileSync(new URL(`../fixtures/leaks/${name}`, import.meta.url));
}

/** A tar in the oldest form, which has no signature. */
export function tarOf(files: Record<string, Buffer | string>): Buffer {
  const blocks = Object.entries(files).flatMap(([name, text]) => {
    const [header, content] = [Buffer.alloc(512), Buffer.from(text)];
    header.write(name);
    header.write(content.length.toString(8).padStart(11, "0"), 124);
    const sum = header.reduce((total, byte) => total + byte, 8 * 0x20);
    header.write(`${sum.toString(8).padStart(6, "0")}\0 `, 148);
    return [header, content, Buffer.alloc(-content.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}
