const ENTITIES: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/** Undoes what Slack did to a command's text: mentions become bare IDs, and links bare addresses. */
export function typedText(escaped: string): string {
  return escaped
    .replace(/<([^<>]*)>/g, (whole, inside: string) => bareValue(inside) ?? whole)
    .replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity] ?? entity);
}

function bareValue(inside: string): string | undefined {
  const [target = "", label] = inside.split("|", 2);
  const id = /^(?:[#@]|!subteam\^)([A-Z0-9]+)$/.exec(target)?.[1];
  if (id) return id;
  if (/^!(?:here|channel|everyone)$/.test(target)) return `@${target.slice(1)}`;
  const scheme = /^(?:https?:\/\/|mailto:|tel:)/i.exec(target)?.[0];
  if (!scheme) return undefined;
  // Slack links whatever looks like an address, even part of a key, and keeps what was typed as the label.
  const linkedBySlack = scheme === "tel:" || label?.toLowerCase() === target.slice(scheme.length).toLowerCase();
  return linkedBySlack ? (label ?? target) : target;
}
