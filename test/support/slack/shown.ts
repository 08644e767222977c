import type { Block, Menu } from "./block-kit.ts";

export interface ShownButton {
  label: string;
  value?: string;
  url?: string;
  actionId?: string;
}

/** What a person sees. */
export interface Shown {
  /** With Slack's escaping undone, and links as their labels. Style marks such as `*` stay. */
  text: string;
  buttons: ShownButton[];
  menus?: (Menu & { prompt: string })[];
  links: string[];
  /** Live mentions: user and group IDs, `here`, `channel` and `everyone`. */
  pings: string[];
}

// biome-ignore lint/suspicious/noExplicitAny: walks every kind of block, after the schema has checked them
type Node = Record<string, any>;

export function shown(blocks: Block[], fallback = ""): Shown {
  const seen: Shown = { text: "", buttons: [], links: [], pings: [] };
  const fallbackText = readMrkdwn(fallback, seen);
  seen.text = blocks.length > 0 ? blocks.map((block) => read(block, seen)).join("\n") : fallbackText;
  return { ...seen, links: [...new Set(seen.links)], pings: [...new Set(seen.pings)] };
}

function read(node: Node, seen: Shown): string {
  if (node.accessory?.options) seen.menus = [...(seen.menus ?? []), { ...node.accessory, prompt: node.text.text }];
  switch (node.type) {
    case "plain_text":
    case "text":
    case "markdown":
      return node.text;
    case "mrkdwn":
      if (!node.verbatim) seen.pings.push(...(node.text.match(/(?<=@)(?:here|channel|everyone)\b/g) ?? []));
      return readMrkdwn(node.text, seen);
    case "link":
      seen.links.push(node.url);
      return node.text ?? node.url;
    case "user":
    case "usergroup":
    case "broadcast":
      seen.pings.push(node.user_id ?? node.usergroup_id ?? node.range);
      return `@${seen.pings.at(-1)}`;
    case "channel":
      return `#${node.channel_id}`;
    case "date":
      return node.fallback ?? "";
    case "button":
      seen.buttons.push({ label: node.text.text, value: node.value, url: node.url, actionId: node.action_id });
      return node.text.text;
    default: {
      const children = [node.label, node.hint, node.text, node.fields, node.accessory, node.elements].flat();
      const inline = /^rich_text_(section|quote|preformatted)$/.test(node.type);
      return children.flatMap((child) => (child ? [read(child, seen)] : [])).join(inline ? "" : "\n");
    }
  }
}

function readMrkdwn(source: string, seen: Shown) {
  const bare = source.replace(/<([^<>|]*)(?:\|([^<>]*))?>/g, (_whole, target: string, label?: string) => {
    if (target.startsWith("!date^") || target.startsWith("#")) return label ?? target;
    const pinged = /^(?:@|!subteam\^|!)(.*)/.exec(target)?.[1];
    if (pinged) seen.pings.push(pinged);
    else seen.links.push(unescaped(target));
    return pinged ? `@${pinged}` : (label ?? target);
  });
  return unescaped(bare);
}

function unescaped(text: string) {
  return text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
}
