import { UsageError } from '../core/errors.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { describeGuess } from '../util/encoding.ts';
import { SETTINGS_PATHS, type Settings, type SettingsFile, settingsSchema } from './settings.ts';

/** The YAML parser is loaded only when there is a file for it. */
export async function loadSettings(
  policy: Snapshot,
  given?: SettingsFile,
  warn?: (warning: string) => void,
): Promise<Settings> {
  const file = given ?? (await findFile(policy));
  if (file?.guessedEncoding) warn?.(describeGuess(file.name, file.guessedEncoding));
  return file ? (await import('./settings-file.ts')).parseSettings(file) : settingsSchema.parse({});
}

async function findFile(policy: Snapshot): Promise<SettingsFile | undefined> {
  const paths = await policy.paths();
  const name = SETTINGS_PATHS.find((path) => paths.has(path));
  if (!name) return undefined;
  const content = await policy.read(name);
  if (content.text === undefined) throw new UsageError(`${name} is ${content.problem}. Save it as YAML text.`);
  return { name, ...content };
}
