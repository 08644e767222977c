import { siftSecrets } from "../base/secrets.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import { type Credential, type Secrets, valuesOf } from "../marketplaces/marketplace.ts";

/** The lists against which requests are verified, so that any word in one would let a stranger in. */
export const SIGNING_SECRETS: Credential[] = MARKETPLACES.flatMap(({ credentials, apiKey }) =>
  credentials.filter(({ name, most, wholeLines }) => most && !wholeLines && name !== apiKey?.name),
);

/** Earlier releases saved every word that was typed. What is stored is left alone until the seller enters it anew. */
export function siftStored(stored: Secrets): { secrets: Secrets; warnings: string[] } {
  const secrets = { ...stored };
  const warnings = SIGNING_SECRETS.flatMap((credential) => {
    const sifted = siftSecrets(valuesOf(stored, credential).join("\n"));
    secrets[credential.name] = sifted.secrets;
    return sifted.notes.map((note) => `${credential.label}, as saved: ${note}`);
  });
  return { secrets, warnings };
}
