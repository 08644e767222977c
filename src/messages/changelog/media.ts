import { webUrl } from "../text/urls.ts";
import type { Tag } from "./tag.ts";

const VIDEO_PAGES = new Map([
  ["youtube", "https://www.youtube.com/watch?v="],
  ["vimeo", "https://vimeo.com/"],
  ["dailymotion", "https://www.dailymotion.com/video/"],
  ["streamable", "https://streamable.com/"],
  ["twitch", "https://www.twitch.tv/"],
  ["imgur", "https://imgur.com/"],
]);
const YOUTUBE_PLAYER = /^https?:\/\/(?:www\.)?youtube(?:-nocookie)?\.com\/embed\/([\w-]+).*/;
const ICON_PIXELS = 64;

/** Pages leave out the scheme of what they embed. */
export function embeddedUrl(address: string | undefined): string | undefined {
  return webUrl(address?.trim().replace(/^\/\//, "https://"));
}

/** Where a person can watch what a tag embeds. */
export function videoUrl({ name, attributes, content = "" }: Tag): string | undefined {
  const { src, url, value = "", mp4 } = attributes;
  const address = [content, src, url, mp4, value].map(embeddedUrl).find(Boolean);
  if (address) return address.replace(YOUTUBE_PLAYER, `${VIDEO_PAGES.get("youtube")}$1`);
  const page = VIDEO_PAGES.get(name.endsWith("youtube") ? "youtube" : value.toLowerCase());
  const id = /^[\w/-]+(?=$|[;:])/.exec(name === "previewyoutube" ? value : content.trim())?.[0];
  return page && id ? webUrl(page + id) : undefined;
}

/** Smileys and icons are part of a sentence, not pictures of the update. */
export function isIcon({ attributes }: Tag): boolean {
  const small = [attributes.width, attributes.height].some((size) => Number(size?.replace("px", "")) <= ICON_PIXELS);
  return small || /smilie|emoji|emoticon/i.test(attributes.class ?? "");
}

/** Neither chat shows SVG, which is also what badges are. */
export function isPicture(url: string): boolean {
  return !/\.svg(?:$|[?#])|^https?:\/\/(?:img\.shields\.io|badgen\.net)\//i.test(url);
}
