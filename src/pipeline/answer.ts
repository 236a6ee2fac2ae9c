import { answer } from '../agent/answer.ts';
import { Budget } from '../agent/budget.ts';
import { writeQuestion } from '../agent/question.ts';
import { loadSettings } from '../config/load.ts';
import type { Forge } from '../core/forge.ts';
import type { Answer, Question } from '../core/question.ts';
import { untilAborted } from '../util/waiting.ts';
import { prepareChange } from './guard.ts';
import type { Run } from './run.ts';
import { openSession } from './session.ts';
import { findSkips } from './skips.ts';

/** Answers one question about the forge's change, and closes the forge. Gives nothing if the settings turn answers off. */
export async function answerQuestion(forge: Forge, question: Question, run: Run): Promise<Answer | undefined> {
  const budget = new Budget(run.options, run.signal);
  try {
    const change = await prepareChange(await untilAborted(budget.signal, () => forge.fetchChange()), run.secrets);
    const settings = await loadSettings(change.policy, run.settings);
    if (!settings.answers) return undefined;

    const skips = await findSkips(change, settings);
    const files = change.files.filter(({ path }) => !skips.has(path));
    const session = openSession(change, run, budget);
    const given = await answer(question, await writeQuestion(question, files, session), session);
    return { ...given, model: session.fallbackModel ?? run.model.name, usage: budget.usage };
  } finally {
    budget.close();
    await forge.close();
  }
}
