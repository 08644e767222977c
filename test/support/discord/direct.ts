import type { Routes } from "./http.ts";
import { checkMessage } from "./limits.ts";
import { userPayload } from "./payloads.ts";
import { textOf } from "./reading.ts";
import { refuse, refuseIfMalformed } from "./refusal.ts";
import type { MessageBody } from "./types.ts";
import type { World } from "./world.ts";

const POST = "POST /channels/{channel_id}/messages";

/** Direct messages. Their channels share a route with the servers' own, which `inServers` holds. */
export function createDirect(world: World, inServers: Routes) {
  const recipients = new Map<string, string>();
  const messages: { userId: string; text: string }[] = [];
  /** Users who accept none. Discord says so only when one is sent. */
  const closed = new Set<string>();
  const routes: Routes = {
    "POST /users/@me/channels": ({ body }) => {
      const [id, userId] = [world.nextId(), (body as { recipient_id: string }).recipient_id];
      recipients.set(id, userId);
      return { status: 200, body: { id, type: 1, recipients: [userPayload(userId)] } };
    },
    [POST]: (request, id) => {
      const userId = recipients.get(id);
      if (!userId) return inServers[POST](request, id);
      refuseIfMalformed(checkMessage(request.body as MessageBody));
      if (closed.has(userId)) refuse(50007);
      messages.push({ userId, text: textOf(request.body as MessageBody) });
      return { status: 200, body: { id: world.nextId(), channel_id: id } };
    },
  };
  return { routes, messages, closed };
}
