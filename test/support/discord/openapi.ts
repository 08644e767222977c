import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import type { ApiRequest, CommandBody } from "./types.ts";

interface Operation {
  parameters?: { name: string; in: string; schema: { type?: string } }[];
  requestBody?: unknown;
}

let loaded: { ajv: Ajv2020; paths: Record<string, Record<string, Operation>> } | undefined;

/** Ajv compiles each schema when it is first asked for, and keeps it. */
function load(folder: string) {
  const document = JSON.parse(readFileSync(join(folder, "discord-openapi.json"), "utf8"));
  // The file lacks the media channel, which Discord's documentation and discord.js both have.
  document.components.schemas.ChannelTypes.oneOf.push({ const: 16 });
  const ajv = new Ajv2020({ strict: false, validateSchema: false, inlineRefs: false, code: { optimize: false } });
  formats.default(ajv);
  ajv.addFormat("snowflake", /^\d+$/).addFormat("nonce", true).addSchema(document, "discord");
  return { ajv, paths: document.paths };
}

/** Where a request departs from Discord's OpenAPI file. Finds nothing unless SHOPBELL_SPECS names its folder. */
export function checkAgainstSpec(template: string, request: ApiRequest): string[] {
  const folder = process.env.SHOPBELL_SPECS;
  if (!folder) return [];
  loaded ??= load(folder);
  const { ajv, paths } = loaded;
  const method = request.method.toLowerCase();
  const operation = paths[template]?.[method];
  if (!operation) return ["OpenAPI: no such operation"];

  function check(what: string, pointer: string, value: unknown): string[] {
    const validate = ajv.getSchema(`discord#/paths/${encodeURI(template.replaceAll("/", "~1"))}/${method}/${pointer}`);
    if (!validate) throw new Error(`No schema for the ${what} of ${method} ${template}`);
    if (validate(value)) return [];
    // Every branch of a union complains, and the deepest complaint is the telling one.
    const deepest = validate.errors?.toSorted((a, b) => b.instancePath.length - a.instancePath.length).slice(0, 3);
    return [`OpenAPI: ${ajv.errorsText(deepest, { dataVar: what })}`];
  }

  const found = Object.entries(request.query).flatMap(([name, text]) => {
    const index = operation.parameters?.findIndex((known) => known.in === "query" && known.name === name) ?? -1;
    if (index < 0) return [`OpenAPI: unknown query parameter ${name}`];
    const type = operation.parameters?.[index]?.schema.type;
    return check(name, `parameters/${index}/schema`, type === "string" || !type ? text : JSON.parse(text));
  });
  if (!operation.requestBody) return request.body === undefined ? found : [...found, "OpenAPI: unexpected body"];
  const body = template.endsWith("/commands") ? withNumericPermissions(request.body) : request.body;
  const { permissions } = body as { permissions?: string };
  const checked = permissions ? { ...(body as object), permissions: Number(permissions) } : body;
  return [...found, ...check("body", "requestBody/content/application~1json/schema", checked)];
}

/** The file wants an integer where the service also takes a string. */
function withNumericPermissions(commands: unknown): unknown {
  return (commands as CommandBody[]).map((command) => ({
    ...command,
    default_member_permissions: command.default_member_permissions ? Number(command.default_member_permissions) : null,
  }));
}
