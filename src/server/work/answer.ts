import { answerComment } from '../../forges/github/answer.ts';
import { githubForge } from '../../forges/github/forge.ts';
import { answerQuestion } from '../../pipeline/answer.ts';
import type { AnswerTask } from '../task.ts';
import type { JobContext, TaskResult } from './context.ts';

/** It is safe to run again after an interruption: `answerComment` first looks for an answer that was posted. */
export async function answer(task: AnswerTask, context: JobContext): Promise<TaskResult> {
  const { access, cache, log, metrics, model, options, secrets, signal } = context;
  const run = { model, options, secrets, signal, onProgress: (line: string) => log.debug(line) };

  const { outcome, reason } = await answerComment(access, task, {
    async answer(question) {
      log.info('answer started');
      const result = await cache.withRepository(task, (openRepository) =>
        answerQuestion(githubForge(access, task.pull, { openRepository }), question, run),
      );
      if (result) metrics.countUsage(result.usage);
      return result;
    },
  });
  return { outcome, reason };
}
