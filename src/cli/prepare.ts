import { parseNamedOptions } from '../config/named.ts';
import { headerSecrets, type Options } from '../config/options.ts';
import type { SettingsFile } from '../config/settings.ts';
import { createModel } from '../models/create.ts';
import type { Model } from '../models/model.ts';
import type { Run } from '../pipeline/run.ts';
import { decodeText } from '../util/decode.ts';
import { decodeFile } from '../util/encoding.ts';
import type { Context, Flags } from './context.ts';
import { readKeyFile, readNamed, writable } from './files.ts';

/** Turns the flags into what the pipeline takes. All that is wrong with them shows here, before any work is done. */
export async function prepareRun(flags: Flags, context: Context): Promise<Run> {
  const { cwd, secrets, progress } = context;
  const settings = await settingsFrom(flags, context);
  const chosen = await (flags.replay ? replayed(flags.replay, flags, context) : live(flags, context));
  const trace = flags.trace && writable('--trace', flags.trace, cwd);
  const model = trace ? (await import('../trace/record.ts')).recorded(chosen, trace, secrets) : chosen.model;
  return { ...chosen, model, settings, secrets, post: flags.post, full: flags.full, onProgress: progress };
}

export async function settingsFrom({ config }: Flags, { cwd }: Context): Promise<SettingsFile | undefined> {
  return config ? { name: config, ...(await decodeFile(await readNamed('--config', config, cwd))) } : undefined;
}

export async function live(flags: Flags, { env, cwd, secrets }: Context): Promise<{ model: Model; options: Options }> {
  const options = optionsFrom(flags, env);
  const apiKey = flags.apiKeyFile && (await readKeyFile(flags.apiKeyFile, cwd));
  for (const secret of [apiKey, ...headerSecrets(options)]) secrets.add(secret);
  const model = createModel({ ...options, apiKey }, env);
  model.preload();
  return { model, options };
}

const optionsFrom = (flags: Flags, env: NodeJS.ProcessEnv): Options =>
  parseNamedOptions(flags, env, (name) => `--${name}`);

async function replayed(file: string, flags: Flags, { env, cwd, warn }: Context) {
  const [{ parseTrace }, { describeReplay, replayModel }] = await Promise.all([
    import('../trace/format.ts'),
    import('../trace/replay.ts'),
  ]);
  const trace = parseTrace(file, decodeText(await readNamed('--replay', file, cwd)));
  const { model, effort, max_turns } = trace.header;
  warn(`This replays a recorded review by ${model}. No model is called.`);
  const options = optionsFrom({ effort, maxTurns: max_turns?.toString(), ...flags }, env);
  return { model: replayModel(trace), replay: describeReplay(trace, warn), options };
}
