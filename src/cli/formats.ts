import { extname } from 'node:path';
import type { Report } from '../core/report.ts';
import type { Context, Flags } from './context.ts';

export const FORMATS = ['terminal', 'markdown', 'json', 'sarif', 'codequality'] as const;

/** With no `--format`, an output file's extension decides, and else whether a person is looking. */
export async function render(report: Report, { format, output }: Flags, { env, columns }: Context): Promise<string> {
  const onScreen = columns !== undefined && (!output || output === '-');
  const implied = /^\.(json|sarif)$/i.exec(extname(output ?? ''))?.[1]?.toLowerCase();
  switch (format ?? implied ?? (onScreen ? 'terminal' : 'markdown')) {
    case 'json':
      return (await import('../report/json.ts')).renderJson(report);
    case 'sarif':
      return (await import('../report/sarif.ts')).renderSarif(report);
    case 'codequality':
      return (await import('../report/code-quality.ts')).renderCodeQuality(report);
    case 'terminal': {
      const wanted = env.FORCE_COLOR ? !/^(?:0|false)$/.test(env.FORCE_COLOR) : onScreen && env.TERM !== 'dumb';
      const screen = { columns: columns ?? (Number(env.COLUMNS) || 80), colour: wanted && !env.NO_COLOR };
      return (onScreen ? '\n' : '') + (await import('../report/terminal.ts')).renderTerminal(report, screen);
    }
    default:
      return (await import('../report/markdown.ts')).renderMarkdown(report);
  }
}
