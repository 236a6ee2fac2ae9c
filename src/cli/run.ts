import { CommanderError } from 'commander';
import { messageOf, UsageError } from '../core/errors.ts';
import { Secrets } from '../safety/secrets.ts';
import { preferQuickExit } from '../util/quick-exit.ts';
import { Console } from './console.ts';
import { createProgram } from './program.ts';

const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

/** Returns the exit code. Whatever goes wrong is told in one line. */
export async function runCli(argv: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const console = new Console(env, new Secrets(env));
  let exitCode = 0;
  const program = createProgram(console, (code) => {
    exitCode = code;
  });
  // The server drains on a signal. The other commands stop at once, and exiting removes their scratch files.
  program.hook('preAction', (_, command) => {
    if (command.name() === 'serve') return;
    preferQuickExit();
    for (const [signal, code] of Object.entries(SIGNALS)) process.once(signal, () => process.exit(code));
  });

  try {
    await program.parseAsync(argv);
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    console.warn(`secondlook: ${messageOf(error)}`);
    return error instanceof UsageError ? 2 : 3;
  }
}
