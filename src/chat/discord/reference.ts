// A message has no field for private data, and Discord forgets a nonce. So a delivery's reference ends one of the
// embed's texts, spelled in characters that have no width.
const DIGITS = ["\u200B", "\u200C", "\u200D", "\u2060"];

interface Embed {
  description?: string;
  footer?: { text: string };
}

export function unseenReference(ref: string): string {
  const digits = [...Buffer.from(ref)].flatMap((byte) => [6, 4, 2, 0].map((shift) => DIGITS[(byte >> shift) & 3]));
  return digits.join("");
}

/** A footer of nothing visible would still take a row, so it is the last choice. */
export function withReference<T extends Embed>(embed: T, ref: string): T {
  const unseen = unseenReference(ref);
  if (embed.description && !embed.footer) return { ...embed, description: embed.description + unseen };
  return { ...embed, footer: { text: (embed.footer?.text ?? "") + unseen } };
}

/** Release 0.1.0 ended the footer with the reference in plain letters, and its deliveries may still be waiting. */
export function carriesReference({ description, footer }: Embed, ref: string): boolean {
  return (footer?.text ?? description)?.endsWith(unseenReference(ref)) || (footer?.text.endsWith(ref) ?? false);
}
