import * as z from "zod";
import { decodeTextFile, parseJson, unwrap } from "../../base/text.ts";
import { text } from "../fields.ts";
import type { KeyInFile } from "../marketplace.ts";

const MAX_MEGABYTES = 10;
/** The launcher lists every installed file in it, at about 60 bytes each. */
export const MAX_APP_DATA_BYTES = MAX_MEGABYTES * 1024 * 1024;

const UPLOAD = "Upload the app_data.json that the launcher put next to the game, or type your key instead.";

const appDataSchema = z
  .record(z.string(), z.unknown())
  .transform((file) =>
    Object.fromEntries(Object.entries(file).map(([name, value]) => [unwrap(name).toLowerCase(), value])),
  )
  .pipe(z.object({ product_key: text, product_key_encryption: text }));

/** Takes the license key from the file that PatchKit's launcher keeps next to a game. */
export function readAppData(bytes: Uint8Array): KeyInFile {
  if (bytes.length > MAX_APP_DATA_BYTES) {
    return unreadable(`That file is over ${MAX_MEGABYTES} MB, too large to be app_data.json. ${UPLOAD}`);
  }
  const content = decodeTextFile(bytes).trim();
  if (!content) return unreadable(`That file is empty. ${UPLOAD}`);
  const file = appDataSchema.safeParse(parseJson(content)).data;
  if (!file) return unreadable(`That file is not in the JSON format of app_data.json. ${UPLOAD}`);
  if (!file.product_key) {
    return unreadable(
      "That file holds no license key. Enter your key in the game's launcher and upload the file again, or type the key here instead.",
    );
  }
  if (file.product_key_encryption && unwrap(file.product_key_encryption).toLowerCase() !== "none") {
    return unreadable("The key in that file is encrypted. Type the key that you received with your purchase instead.");
  }
  return { status: "ok", key: unwrap(file.product_key).toUpperCase() };
}

function unreadable(reason: string): KeyInFile {
  return { status: "unreadable", reason };
}
