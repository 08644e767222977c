import type { ActionSpec, CommandSpec } from "./interaction.ts";

/** For example `role add <product> <role>` or `latest [product]`. The caller adds its platform's prefix. */
export function usageOf(command: CommandSpec, action: ActionSpec): string {
  const options = action.options.map(({ name, required }) => (required ? `<${name}>` : `[${name}]`));
  return [command.name, action.name, ...options].filter(Boolean).join(" ");
}
