import * as z from "zod";

// A backup is gzipped JSON, one record a line: a header, then rows and settings, then an end mark.

export const BACKUP_FORMAT = 1;

export const versionSchema = z.object({ shopbellBackup: z.int(), ledgerFormat: z.int().min(1) });

export const headerSchema = versionSchema.extend({
  createdAt: z.number(),
  sealedDataKey: z.string(),
  /** Present if Shopbell generated the key. One from the environment is the operator's to keep. */
  secretKey: z.string().optional(),
});

export const recordSchema = z.union([
  z.object({
    table: z.string().regex(/^[a-z_]+$/),
    rows: z.array(z.record(z.string(), z.union([z.string(), z.number(), z.null()]))),
  }),
  // The ID becomes a file name.
  z.object({ shop: z.string().regex(/^[a-z\d]+$/), settings: z.string() }),
  z.object({ end: z.literal(true), rowCount: z.int() }),
]);

export type Header = z.infer<typeof headerSchema>;
export type BackupRecord = z.infer<typeof recordSchema>;
