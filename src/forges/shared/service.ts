import type { Forge } from '../../core/forge.ts';
import type { OpenChange } from '../../core/open-change.ts';
import type { Secrets } from '../../safety/secrets.ts';

/**
 * What the commands need from a forge. Each method gives nothing for an input that is not this forge's. Every command
 * loads every service, so a service imports its client only once it is chosen.
 */
export interface ForgeService {
  /** For messages: how the URL of a change ends, how a project is named, and how to name a team's own server. */
  hints: { changeUrl: string; project: string; ownServer?: string };
  /** With `post`, it throws at once if there are no credentials. So does `openProject`. */
  openChange(url: string, post: boolean, context: ServiceContext): Promise<Forge | undefined>;
  openProject(name: string, post: boolean, context: ServiceContext): Promise<ListChanges | undefined>;
  /** Tries the credentials, for `doctor`. It throws if they fail. */
  checkAccess(origin: GitRemote | undefined, context: ServiceContext): Promise<Diagnosis | undefined>;
  /** The URL of the change for which this forge's CI started the process. */
  changeInCi?(env: NodeJS.ProcessEnv): string | undefined;
  /** What `init` writes for a repository that is on this forge. */
  ciSetup?(repository: LocalRepository, job: JobOptions, env: NodeJS.ProcessEnv): Promise<CiSetup | undefined>;
}

export interface ServiceContext {
  env: NodeJS.ProcessEnv;
  secrets: Secrets;
}

export type ListChanges = () => Promise<OpenChange[]>;

/** A note is worth knowing, but stops no review. */
export type Diagnosis = { ok: string } | { note: string };

export interface GitRemote {
  /** Without the port. */
  host: string;
  /** Without `.git`. */
  path: string;
}

interface LocalRepository {
  root: string;
  origin?: GitRemote;
}

export interface JobOptions {
  model: string;
  /** The variable that holds the model's key, if it needs one. */
  keyVariable?: string;
  needsBaseUrl: boolean;
  /** `OWNER/REPO@REF` of secondlook on GitHub. */
  source: string;
  /** Whether to ask for the permission to resolve threads, where that is a separate one. */
  resolveThreads?: boolean;
}

export interface CiSetup {
  job: { path: string; text: string };
  settingsPath: string;
  /** What the user must still do, in order. */
  steps: string[];
}
