import { createPrivateKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { existsSync } from "node:fs";
import { OperatorError } from "../../base/problem.ts";
import { decodeTextFile } from "../../base/text.ts";
import { readInputFile } from "../archive/input-file.ts";
import { writeOutputFile } from "./output-file.ts";

const KEY_BITS = 2048;

/** A private key to stand in for Polymart's. With a path, it is kept there and used again. */
export async function loadTestKey(path: string | undefined): Promise<KeyObject> {
  if (path !== undefined && existsSync(path)) return parseKey(decodeTextFile(await readInputFile(path)), path);
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: KEY_BITS });
  if (path !== undefined) await writeOutputFile(path, privateKey.export({ format: "pem", type: "pkcs8" }), 0o600);
  return privateKey;
}

function parseKey(pem: string, path: string): KeyObject {
  const problem = `${path} is not a ${KEY_BITS}-bit RSA private key in PEM form. Give --test-key a new path to create one.`;
  let key: KeyObject;
  try {
    key = createPrivateKey(pem.trim());
  } catch {
    throw new OperatorError(problem);
  }
  if (key.asymmetricKeyType === "rsa" && key.asymmetricKeyDetails?.modulusLength === KEY_BITS) return key;
  throw new OperatorError(problem);
}
