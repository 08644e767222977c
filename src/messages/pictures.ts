import type { Card } from "./card.ts";

/** The same card without pictures, to send if a platform refuses one. Nothing if it had none. */
export function withoutPictures({ thumbnail, image, ...card }: Card): Card | undefined {
  return thumbnail || image ? card : undefined;
}
