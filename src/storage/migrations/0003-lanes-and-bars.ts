/** Each shop reads its own part of the inbox, and a bar remembers which other bar it followed from. */
export function inboxLanesAndInheritedBars(): string[] {
  return [
    "alter table inbox add column attempts integer not null default 0",
    "create index inbox_in_line on inbox (shop_id, id)",
    "alter table revocations add column via text",
  ];
}
