import fc from "fast-check";
import { afterEach, vi } from "vitest";

fc.configureGlobal({ seed: 20_240_301 });

// Files share a process, so a test that fails halfway must not leave its timers to the next.
afterEach(() => void vi.useRealTimers());
