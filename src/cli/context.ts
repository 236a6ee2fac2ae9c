import type { Secrets } from '../safety/secrets.ts';

/** A command's options as they were typed. The model and limit options are checked by `parseOptions`. */
export interface Flags {
  base?: string;
  staged?: boolean;
  diff?: string;
  post?: boolean;
  full?: boolean;
  limit?: string;
  since?: string;
  format?: string;
  output?: string;
  config?: string;
  apiKeyFile?: string;
  trace?: string;
  replay?: string;
  action?: string;
  [option: string]: string | string[] | boolean | undefined;
}

/** What a command knows of the world around it. */
export interface Context {
  env: NodeJS.ProcessEnv;
  /** Every relative path is taken from here. */
  cwd: string;
  secrets: Secrets;
  /** Present when standard output is a terminal. */
  columns?: number;
  /** To standard output, as it is. */
  print(text: string): void;
  /** To standard error, masked. A terminal shows only the latest. */
  progress(line: string): void;
  /** To standard error, masked, to stay. */
  warn(line: string): void;
}
