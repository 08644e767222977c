import { execFile, spawnSync } from "node:child_process";
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { onTestFinished, type TestContext } from "vitest";
import yauzl from "yauzl";
import yazl from "yazl";
import { LACKS } from "./lacks.ts";

const exec = promisify(execFile);

interface ZipOptions {
  stored?: boolean;
  zip64?: boolean;
  /** Sizes follow the data, as Java's own tools write them. */
  streamed?: boolean;
  comment?: string;
  entryComment?: string;
}

/** Skips the test without a JDK, except in CI, where a missing JDK is a failure. */
export function requireJava(context: Pick<TestContext, "skip">): void {
  if (["java", "javac"].every((tool) => spawnSync(tool, ["-version"]).status === 0)) return;
  if (process.env.CI) throw new Error("java and javac are missing. CI must install a JDK.");
  context.skip(LACKS.java);
}

/** A folder that is removed when the test ends. */
export async function scratchFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "shopbell-"));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export function zipOf(files: Record<string, Buffer | string>, options: ZipOptions = {}): Promise<Buffer> {
  const zip = new yazl.ZipFile();
  const forceZip64Format = options.zip64 ?? false;
  const mtime = new Date(2024, 0, 1);
  const each = { compress: !options.stored, forceZip64Format, fileComment: options.entryComment ?? "", mtime };
  for (const [name, content] of Object.entries(files)) {
    if (options.streamed) zip.addReadStream(Readable.from([Buffer.from(content)]), name, each);
    else zip.addBuffer(Buffer.from(content), name, each);
  }
  zip.end({ forceZip64Format, comment: options.comment ?? "" });
  return buffer(zip.outputStream);
}

/** Wraps a file in one archive after another: `nest(jar, "plugin.jar", "inner.zip")` is a zip of a zip of the jar. */
export async function nest(content: Buffer | string, ...names: string[]): Promise<Buffer> {
  let bytes: Buffer = Buffer.from(content);
  for (const name of names) bytes = await zipOf({ [name]: bytes });
  return bytes;
}

/** Reads an archive strictly, with yauzl alone. */
export async function unzip(bytes: Buffer): Promise<{ name: string; method: number; content: Buffer }[]> {
  const zip = await yauzl.fromBufferPromise(bytes);
  const entries = [];
  for await (const entry of zip.eachEntry()) {
    const content = await buffer(await zip.openReadStreamPromise(entry));
    if (crc32(content) !== entry.crc32) throw new Error(`${entry.fileName} has a wrong checksum.`);
    entries.push({ name: entry.fileName, method: entry.compressionMethod, content });
  }
  return entries;
}

/** Compiles `com.example.Main` into a runnable jar that prints each Java expression on a line. */
export async function buildJar(
  expressions: string[],
  resources: Record<string, Buffer | string> = {},
): Promise<Buffer> {
  const folder = await scratchFolder();
  const source = `package com.example;
    public class Main {
      static final long WIDE = 1234567890123L;
      static final double HALF = 0.5;
      public static void main(String[] args) throws Exception {
        java.io.PrintStream out = new java.io.PrintStream(System.out, true, "UTF-8");
        Runnable print = () -> { ${expressions.map((expression) => `out.println(${expression});`).join("\n")} };
        print.run();
      }
    }`;
  await writeFile(join(folder, "Main.java"), source);
  await mkdir(join(folder, "out"));
  await exec("javac", ["-encoding", "UTF-8", "-d", "out", "Main.java"], { cwd: folder });
  const files: Record<string, Buffer | string> = {
    "META-INF/MANIFEST.MF": "Manifest-Version: 1.0\r\nMain-Class: com.example.Main\r\n\r\n",
  };
  for (const name of await readdir(join(folder, "out/com/example"))) {
    files[`com/example/${name}`] = await readFile(join(folder, "out/com/example", name));
  }
  return zipOf({ ...files, ...resources }, { streamed: true });
}

/** The lines that a jar prints on a real JVM, which verifies its classes first. */
export async function runJar(jar: Buffer): Promise<string[]> {
  const path = join(await scratchFolder(), "run.jar");
  await writeFile(path, jar);
  return (await exec("java", ["-jar", path])).stdout.trimEnd().split(/\r?\n/);
}

/** The outline of a class file with these strings among other constants, for tests that need no JDK. */
export function classWith(...strings: (Buffer | string)[]): Buffer {
  const u16 = (value: number): Buffer => Buffer.of(value >> 8, value & 0xff);
  const long = Buffer.from("050102030405060708", "hex");
  const pool = strings.flatMap((text) => [Buffer.of(1), u16(Buffer.byteLength(text)), Buffer.from(text), long]);
  const [header, rest] = [Buffer.from("cafebabe0000003d", "hex"), Buffer.from("0021000100020000000000000000", "hex")];
  return Buffer.concat([header, u16(3 * strings.length + 1), ...pool, rest]);
}
