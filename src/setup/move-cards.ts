import { type Card, COLORS, type RichText } from "../messages/card.ts";
import { count } from "../messages/replies.ts";
import { bullets, rich } from "../messages/text/rich.ts";
import type { Movable } from "./move.ts";

export function moveQuestion(movable: Movable[]): Card {
  return {
    title: "Move a shop to this server?",
    color: COLORS.warning,
    body: [
      ...bullets(
        movable.map(({ shop, serverName }) => rich`**${serverName}**, with ${count(shop.products.length, "product")}`),
      ),
      ...rich`Your products, keys, customers, history and webhook addresses move with the shop. You will choose its roles, channels and Discord routes again. Nothing more is posted in the old server, and its members keep the roles that they have.`,
    ],
    buttons: movable.map(({ serverId, serverName }) => ({
      label: `Move from ${serverName}`,
      step: `setup:move:${serverId}`,
      style: "danger",
    })),
  };
}

export const MOVED: RichText = rich`✅ The shop has moved here. Choose its roles and channels.`;
