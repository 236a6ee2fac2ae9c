import { callsTools } from '../agent/probe.ts';
import { loadSettings } from '../config/load.ts';
import { messageOf, UsageError } from '../core/errors.ts';
import { type Checkout, openCheckout } from '../forges/local/checkout.ts';
import { pinWorkTree } from '../forges/local/uncommitted.ts';
import { checkAccess } from '../forges/registry.ts';
import type { Diagnosis } from '../forges/shared/service.ts';
import { Git } from '../repo/git.ts';
import { EMPTY_SNAPSHOT } from '../repo/memory.ts';
import { oneLine, printable } from '../safety/text.ts';
import { lazy } from '../util/lazy.ts';
import type { Context, Flags } from './context.ts';
import { live, settingsFrom } from './prepare.ts';

const OLDEST_GIT = [2, 31] as const;

/** Runs every check, whatever the others found. Returns 2 if one of them would stop a review. */
export async function doctor(flags: Flags, context: Context): Promise<number> {
  const checkout = await openCheckout(context.cwd, context.env).catch(() => undefined);
  const chosen = lazy(() => live(flags, context));
  const checks: Record<string, () => Promise<Diagnosis>> = {
    git: () => checkGit(context),
    settings: () => checkSettings(checkout, flags, context),
    key: async () => ({ ok: `${(await chosen()).model.name} is set up.` }),
    model: async () => {
      const model = (await chosen().catch(() => undefined))?.model;
      if (!model) return { note: 'Not asked, since it is not set up.' };
      context.progress(`Asking ${model.name}`);
      if (await callsTools(model)) return { ok: 'It answers, and calls tools.' };
      throw new UsageError(
        'It answers but calls no tool, so it would see only the diff. Turn on tool calling in the server, or choose another model.',
      );
    },
    forge: async () => checkAccess(await checkout?.repository.git.answer(['remote', 'get-url', 'origin']), context),
  };

  let failed = false;
  for (const [name, check] of Object.entries(checks)) {
    const result = await check().catch((error) => ({ FAIL: messageOf(error) }));
    const [[mark = '', text = ''] = []] = Object.entries(result);
    failed ||= 'FAIL' in result;
    context.print(`${mark.padEnd(5)} ${name.padEnd(9)} ${printable(oneLine(context.secrets.mask(text)))}\n`);
  }
  await checkout?.repository.close();
  return failed ? 2 : 0;
}

async function checkGit({ cwd, env }: Context): Promise<Diagnosis> {
  const [version = '', major, minor] = /(\d+)\.(\d+)\S*/.exec(await new Git(cwd, env).text(['version'])) ?? [];
  if ((Number(major) - OLDEST_GIT[0] || Number(minor) - OLDEST_GIT[1]) < 0) {
    throw new UsageError(`git ${version} is too old. Install ${OLDEST_GIT.join('.')} or later.`);
  }
  const checkout = await openCheckout(cwd, env);
  await checkout?.repository.close();
  if (checkout) return { ok: `git ${version}.` };
  return { note: `git ${version}, but this folder is in no repository. Only a URL or a saved diff can be reviewed.` };
}

async function checkSettings(checkout: Checkout | undefined, flags: Flags, context: Context): Promise<Diagnosis> {
  const work = checkout?.root && checkout.repository.snapshot((await pinWorkTree(checkout, [])).tree);
  const settings = await loadSettings(work || EMPTY_SNAPSHOT, await settingsFrom(flags, context));
  const usual = JSON.stringify(settings) === JSON.stringify(await loadSettings(EMPTY_SNAPSHOT));
  return { ok: usual ? 'The defaults apply.' : 'The settings file is valid.' };
}
