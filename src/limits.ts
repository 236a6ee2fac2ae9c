const MB = 1024 * 1024;

/** Set well above real use. Past one, a file is listed with the reason, or the whole change is refused. */
export const LIMITS = {
  changedFiles: 10_000,
  diffBytes: 64 * MB,
  fileBytes: 4 * MB,
  lineLength: 5_000,
  searchSeconds: 5,
} as const;
