// Writes shopbell.zip: the built program for a game panel, which runs a plain `npm install` within the plan's memory.
import { createWriteStream, readdirSync, readFileSync, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { ZipFile } from "yazl";

// A plain install would fetch the development packages too, which takes more memory than a small plan has.
const { devDependencies: _, scripts, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
manifest.scripts = { prestart: scripts.prestart, start: scripts.start };

const filesAt = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesAt(`${path}/${name}`)) : [path];

const zip = new ZipFile();
zip.addBuffer(Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`), "package.json");
for (const path of ["README.md", "LICENSE", ...manifest.files].flatMap(filesAt)) zip.addFile(path, path);
zip.end();
await pipeline(zip.outputStream, createWriteStream("shopbell.zip"));
console.log(
  "Wrote shopbell.zip. Upload it to your panel, and unpack it there. It holds none of your settings or data.",
);
