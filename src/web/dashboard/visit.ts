import type { Request, Response } from "express";
import * as z from "zod";
import type { ServerView } from "../../messages/servers.ts";
import type { Services } from "../../services.ts";
import type { SignIn } from "../sign-ins.ts";
import type { StaffWatch } from "../still-staff.ts";
import type { Assets } from "./assets.ts";
import type { Content } from "./html.ts";
import type { ServerViews } from "./server-views.ts";
import type { Site } from "./site.ts";

export interface Dashboard extends Site {
  services: Services;
  assets: Assets;
  serverViews: ServerViews;
  staff: StaffWatch;
}

export type Fields = Partial<Record<string, string>>;

/** One request by somebody who is signed in. `shop` is the only shop that a handler may touch. */
export interface Visit extends Dashboard, SignIn {
  request: Request;
  response: Response;
  server?: ServerView;
  params: Fields;
  query: Fields;
  form: Fields;
}

export type Section = "Overview" | "Events" | "Announcements" | "Customers" | "Products" | "Trace" | "Settings";

export interface Notice {
  tone: "good" | "bad";
  text: string;
}

export interface Page {
  title: string;
  section?: Section;
  body: Content;
  status?: number;
  script?: string;
}

/** `sent` means that the handler wrote the response itself. */
export type Answer = Page | { redirect: string; notice?: Notice } | "missing" | "sent";
export type Handler = (visit: Visit) => Answer | Promise<Answer>;

// PostgreSQL refuses text that holds a NUL.
const field = z.string().transform((text) => text.replaceAll("\0", ""));
const fields = z.record(z.string(), field.optional().catch(undefined)).catch({});

/** Keeps the fields that are a single piece of text. */
export function readFields(input: object | undefined): Fields {
  return fields.parse({ ...input });
}

export function readId(text: string | undefined): number | undefined {
  return /^\d{1,15}$/.test(text ?? "") ? Number(text) : undefined;
}

export const good = (text: string): Notice => ({ tone: "good", text });
export const bad = (text: string): Notice => ({ tone: "bad", text });
