import { expect, it } from "vitest";
import { MAX_APP_DATA_BYTES, readAppData } from "../../../src/marketplaces/patchkit/app-data.ts";

const file = (changes = {}) =>
  JSON.stringify(
    { file_id: "patcher_data", product_key: "ABCD-EFGH-IJKL", product_key_encryption: "none", ...changes },
    null,
    2,
  );

it.each([
  ["as the launcher wrote it", Buffer.from(file())],
  ["with a BOM and CRLF", Buffer.from(`\uFEFF${file().replaceAll("\n", "\r\n")}`)],
  ["in UTF-16", Buffer.from(file(), "utf16le")],
  ["with stray spaces", Buffer.from(file({ product_key: " abcd-efgh-ijkl\u00a0", product_key_encryption: "None " }))],
])("reads the file %s", (_, bytes) => {
  expect(readAppData(bytes)).toEqual({ status: "ok", key: "ABCD-EFGH-IJKL" });
});

it.each([
  ["empty", " "],
  ["JSON format", file().slice(0, 60)],
  ["JSON format", "[]"],
  ["no license key", file({ product_key: null })],
  ["encrypted", file({ product_key_encryption: "aes" })],
  ["too large", file().padEnd(MAX_APP_DATA_BYTES + 1)],
])("explains a file it cannot use: %s", (reason, content) => {
  expect(readAppData(Buffer.from(content))).toEqual({ status: "unreadable", reason: expect.stringContaining(reason) });
});
