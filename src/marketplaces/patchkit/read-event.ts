import { randomUUID } from "node:crypto";
import { DAY } from "../../base/clock.ts";
import { digest } from "../../base/digest.ts";
import type { BuildEvent, Channel, UnknownEvent, Version } from "../events.ts";
import { asWebUrl, capped, longText, text } from "../fields.ts";
import type { Product } from "../products.ts";
import { fullId } from "../products.ts";
import { readTime } from "../times.ts";
import { branchOfApp, gameIn, namesNoGame, systemOf } from "./names.ts";
import { PATCHKIT_VARIABLES, type Variable } from "./payload.ts";

/** The app name in what PatchKit's Test button sends. */
export const TEST_APP = "Test App";

const KINDS = ["version_published", "version_processed", "version_process_failed"] as const;
const PROSE: readonly Variable[] = ["version.changes", "version.known_issues", "version.processing_error"];
const IDS: readonly Variable[] = ["event.name", "app.name", "app.group_name", "version.id"];
const UNFILLED = /^\s*\{\{\s*(event|app|version)\.\w+\s*\}\}\s*$/;

const LAUNCHERS: Record<string, string> = { exe: "Windows", dmg: "macOS", appimage: "Linux" };

type Variables = Partial<Record<Variable, string>>;

export function toEvent(
  fields: Record<string, unknown>,
  payload: string,
  receivedAt: number,
): BuildEvent | UnknownEvent {
  const variables = readVariables(fields);
  const name = variables["event.name"];
  const kind = KINDS.find((known) => known === name?.toLowerCase());
  const published = kind === "version_published";
  const testButton = variables["app.name"] === TEST_APP && variables["version.label"] === "Test Version";
  const identity = kind ? identify(variables, published) : undefined;
  const time = variables[published ? "version.published_at" : "version.processing_finished_at"];
  const base = {
    key: `patchkit:${testButton ? randomUUID() : digest(JSON.stringify([kind, identity ?? content(variables, payload, receivedAt)]))}`,
    store: "patchkit" as const,
    occurredAt: readTime(time, receivedAt) ?? receivedAt,
    test: testButton || fields.shopbell_test === true || fields.shopbell_test === "true",
  };
  // Guessing the kind could announce a version that is not out yet.
  if (!kind) return { kind: "unknown", name: name ?? "unnamed", ...base };
  const product = toProduct(variables);
  const channel = toChannel(variables, product);
  return { kind, product, channel, version: toVersion(variables, receivedAt), variables, ...base };
}

function readVariables(fields: Record<string, unknown>): Variables {
  const variables: Variables = {};
  for (const name of PATCHKIT_VARIABLES) {
    const value = (PROSE.includes(name) ? longText : text).parse(fields[name]);
    if (value && !UNFILLED.test(value)) variables[name] = IDS.includes(name) ? capped(value) : value;
  }
  return variables;
}

/** What tells this event from every other, when PatchKit filled in enough to say. */
function identify(variables: Variables, published: boolean): unknown[] | undefined {
  // The builds of one game for several systems are separate apps, and may share a name.
  const app = variables["app.download_url"] ?? variables["app.group_name"];
  const version = [variables["app.name"], variables["version.id"], app];
  const run = [variables["version.processing_started_at"], variables["version.processing_finished_at"]];
  if (!variables["app.name"] || !variables["version.id"]) return undefined;
  if (published) return version;
  return run.some(Boolean) ? [...version, ...run] : undefined;
}

/** With nothing at all about the version, next week's release looks like a retry. Only the day tells them apart. */
function content(variables: Variables, payload: string, receivedAt: number): string {
  const describesVersion = Object.keys(variables).some((name) => name.startsWith("version."));
  return describesVersion ? payload : `${Math.floor(receivedAt / DAY)} ${payload}`;
}

function toProduct(variables: Variables): Product {
  const name = variables["app.name"] ?? variables["app.display_name"] ?? variables["app.group_name"] ?? "Unnamed app";
  const [title, group] = [capped(variables["app.display_name"] ?? name), variables["app.group_name"]];
  return {
    id: fullId("patchkit", capped(name)),
    title: group ? (namesNoGame(title) ? group : gameIn(title)) : title,
    url: asWebUrl(variables["app.download_url"]),
  };
}

function toChannel(variables: Variables, { id }: Product): Channel {
  const launcher = /\.(exe|dmg|AppImage)$/i.exec(variables["app.direct_download_url"] ?? "")?.[1]?.toLowerCase();
  const names = [variables["app.name"], capped(variables["app.display_name"] ?? ""), variables["app.group_name"]];
  return {
    product: id,
    group: variables["app.group_name"],
    build: digest(JSON.stringify([id, variables["app.download_url"]])).slice(0, 16),
    system: systemOf(...names) ?? LAUNCHERS[launcher ?? ""],
  };
}

function toVersion(variables: Variables, receivedAt: number): Version {
  const [name, group] = [variables["app.name"], variables["app.group_name"]];
  return {
    branch: name && branchOfApp({ name, group, displayName: capped(variables["app.display_name"] ?? "") }),
    id: variables["version.id"],
    label: variables["version.label"],
    bytes: readSize(variables["version.humanized_content_size"]),
    changelog: variables["version.changes"],
    knownIssues: variables["version.known_issues"],
    publishedAt: readTime(variables["version.published_at"], receivedAt),
    url: asWebUrl(variables["app.download_url"]),
  };
}

const SIZE = /^(\d{1,3}(?:,\d{3}){1,4}(?:\.\d+)?|\d{1,15}(?:[.,]\d+)?)\s*(?:([KMGT])i?B|B|bytes?)?$/i;

/** Reads a size such as `1.5 GB`. PatchKit is written in Ruby, where a KB is usually 1,024 bytes. */
export function readSize(humanized: string | undefined): number | undefined {
  const [, amount, prefix] = SIZE.exec(humanized ?? "") ?? [];
  if (!amount) return undefined;
  const number = Number(amount.replace(/,(?=\d{3}\b)/g, "").replace(",", "."));
  const power = prefix ? "KMGT".indexOf(prefix.toUpperCase()) + 1 : 0;
  const bytes = Math.round(number * 1024 ** power);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}
