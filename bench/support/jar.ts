import { createCipheriv } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import yazl from "yazl";

const WORDS = `player world block item event command config manager listener inventory entity chunk location permission
  message economy region cache task packet handler registry builder factory storage query result value name type data
  provider service buffer stream option context session channel reward quest shop menu click update reload`.split(
  /\s+/,
);
const TYPES = ["java/lang/String", "java/lang/Object", "java/util/List", "java/util/Map", "org/bukkit/entity/Player"];

interface Chance {
  bytes(count: number): Buffer;
  below(limit: number): number;
}

/**
 * A jar like a large shaded plugin, the same on every run: nine tenths deflated class files with real constant pools
 * and made-up code, the rest images and YAML. `planted` strings go into its last class, `com/example/Main.class`.
 */
export async function buildLargeJar(planted: string[], megabytes = 50): Promise<Buffer> {
  const chance = seededChance();
  const zip = new yazl.ZipFile();
  const mtime = new Date(2024, 0, 1);
  let written = 0;
  zip.outputStream.on("data", (chunk: Buffer) => {
    written += chunk.length;
  });
  const output = buffer(zip.outputStream);
  for (let n = 0, directoryBytes = 0; written + directoryBytes < megabytes * 1024 * 1024; n++) {
    const [name, content] = entry(n, chance);
    zip.addBuffer(content, name, { mtime, forceDosTimestamp: true });
    directoryBytes += 46 + name.length;
    // yazl starts packing at once; waiting for it keeps the size right and the memory low.
    for (const before = written; n % 8 === 0 && written === before; ) await setImmediate();
  }
  zip.addBuffer(classFile("com/example/Main", planted, chance), "com/example/Main.class", { mtime });
  zip.end();
  return output;
}

function entry(n: number, chance: Chance): [string, Buffer] {
  if (n % 200 === 1) return [`assets/texture${n}.png`, chance.bytes(10_000 + chance.below(60_000))];
  if (n % 200 === 2) {
    const lines = Array.from({ length: 400 }, () => `${identifier(chance)}: "${words(chance, 6).join(" ")}"\n`);
    return [`lang/messages${n}.yml`, Buffer.from(lines.join(""))];
  }
  const name = `${className(chance)}${n}`;
  return [`${name}.class`, classFile(name, [], chance)];
}

function classFile(name: string, planted: string[], chance: Chance): Buffer {
  const members = 5 + chance.below(40) + (chance.below(20) === 0 ? chance.below(400) : 0);
  const strings = [name, "Code", "LineNumberTable", "SourceFile", ...planted];
  for (let n = 0; n < members; n++) {
    const type = chance.below(3) ? TYPES[chance.below(TYPES.length)] : className(chance);
    strings.push(identifier(chance), n % 5 ? `(L${type};I)V` : words(chance, 5).join(" "));
  }
  const pool = strings.flatMap((text, n) => [
    Buffer.from([1, ...u16(Buffer.byteLength(text))]),
    Buffer.from(text),
    Buffer.from([12, ...u16(2 * n + 1), ...u16(1 + chance.below(2 * strings.length))]),
  ]);
  const instructions = [[0x2a], [0x2b], [0xb6, 0], [0xb4, 0], [0x59], [0, 0, 0, 1], [0xb1, 0, 0], [0x19, 4]];
  const code = Array.from({ length: members * 30 }, (_, n) =>
    n % 6 ? (instructions[chance.below(instructions.length)] ?? []) : [chance.below(2 * members)],
  );
  const header = Buffer.from([0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, 61, ...u16(2 * strings.length + 1)]);
  return Buffer.concat([header, ...pool, Buffer.from(code.flat())]);
}

function className(chance: Chance): string {
  return `com/example/${words(chance, 2).join("/")}/${words(chance, 2).map(capitalise).join("")}`;
}

function identifier(chance: Chance): string {
  const [first, ...rest] = words(chance, 1 + chance.below(4));
  return first + rest.map(capitalise).join("");
}

function words(chance: Chance, count: number): string[] {
  return Array.from({ length: count }, () => WORDS[chance.below(WORDS.length)] ?? "");
}

function capitalise(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function u16(value: number): number[] {
  return [value >> 8, value & 0xff];
}

function seededChance(): Chance {
  const cipher = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16));
  let state = 1;
  return {
    bytes: (count: number): Buffer => cipher.update(Buffer.alloc(count)),
    below(limit: number): number {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      return Math.floor((state / 2 ** 32) * limit);
    },
  };
}
