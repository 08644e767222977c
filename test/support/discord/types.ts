export interface Embed {
  title?: string;
  description?: string;
  url?: string;
  color?: number;
  timestamp?: string;
  author?: { name: string };
  footer?: { text: string };
  fields?: { name: string; value: string; inline?: boolean }[];
}

export interface Component {
  type: number;
  style?: number;
  label?: string;
  description?: string;
  custom_id?: string;
  url?: string;
  value?: string;
  required?: boolean;
  placeholder?: string;
  options?: { label: string; value: string; default?: boolean }[];
  max_values?: number;
  channel_types?: number[];
  default_values?: { id: string; type: string }[];
  component?: Component;
  components?: Component[];
}

export interface MessageBody {
  content?: string;
  embeds?: Embed[];
  components?: Component[];
  allowed_mentions?: { parse?: string[]; roles?: string[]; users?: string[] };
  attachments?: { id: string; filename: string }[];
  flags?: number;
  nonce?: string | number;
  enforce_nonce?: boolean;
}

export interface ModalBody {
  custom_id: string;
  title: string;
  components: Component[];
}

export interface CommandBody {
  name: string;
  description: string;
  type?: number;
  required?: boolean;
  autocomplete?: boolean;
  choices?: Choice[];
  options?: CommandBody[];
  contexts?: number[];
  default_member_permissions?: string | null;
}

export interface Choice {
  name: string;
  value: string;
}

export interface Button {
  label: string;
  customId?: string;
  url?: string;
}

export interface TextFile {
  name: string;
  text: string;
}

export interface Message extends MessageBody {
  id: string;
  /** For a forum post, the forum. */
  channelId: string;
  authorId: string;
  embeds: Embed[];
  published: boolean;
  /** The roles and users that Discord would notify, by ID, and "everyone". */
  pinged: string[];
  text: string;
  buttons: Button[];
  /** Only in a forum. Set `archivedAt` to archive the post. */
  post?: { name: string; tagIds: string[]; archivedAt?: number };
}

export interface Answer {
  text: string;
  ephemeral: boolean;
  /** The pressed message was replaced. */
  inPlace: boolean;
  embeds: Embed[];
  buttons: Button[];
  menus: Component[];
  modal?: { customId: string; title: string; fields: { name: string; value: string }[] };
  files: TextFile[];
  progress: string[];
  pinged: string[];
}

export interface RoleEvent {
  serverId: string;
  memberId: string;
  roleId: string;
  held: boolean;
  reason?: string;
}

export interface ApiRequest {
  method: string;
  /** Without `/api/v10` and the query. */
  path: string;
  query: Record<string, string>;
  body: unknown;
  files: TextFile[];
  reason?: string;
  /** Absent until it is answered. */
  status?: number;
}

export interface ApiResponse {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

/** The `-after` forms carry the request out and then fail. */
export type Fault = "500" | "429" | "hang" | "drop" | "500-after" | "drop-after" | "hang-after";

export interface Limit {
  limit: number;
  windowMs: number;
  /** No header warns of it before the 429. */
  unannounced?: boolean;
}

/** What a test may change at any time, or pass to `startDiscord`. */
export interface Settings {
  clock: () => number;
  membersIntent: boolean;
  /** Overrides what the application's flags say about the members intent. */
  advertisedMembersIntent?: boolean;
  /** The developer portal's switches. With an endpoint URL, no interaction reaches the gateway. */
  interactionsEndpointUrl?: string;
  publicBot: boolean;
  requireCodeGrant: boolean;
  /** As Discord did until November 2026. */
  listsHiddenChannels?: boolean;
  /** The day's 200 command creations are used up. */
  commandLimitReached?: boolean;
  /** Bans the host's address from every route. */
  ban?: { body: "json" | "html"; retryAfter?: number };
  nonceWindowMs: number;
  /** For posts, per channel. */
  rateLimit: Limit;
  /** For giving and taking roles together, per server. Discord's is about 10 in 10 seconds. Off unless set. */
  roleLimit?: Limit;
  /** For all routes together, apart from those of interactions. */
  requestsPerSecond: number;
  /** How many of the day's 1000 identifies are left. */
  identifiesLeft: number;
  /** Also asked about attachment downloads, and about the gateway's handshake as `GET /socket`. */
  fault?: (request: { method: string; path: string }) => Fault | undefined;
}
