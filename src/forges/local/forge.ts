import type { Change } from '../../core/change.ts';
import { UsageError } from '../../core/errors.ts';
import type { Forge } from '../../core/forge.ts';
import { lazy } from '../../util/lazy.ts';
import { type Checkout, openCheckout } from './checkout.ts';
import { messagesIn, type Span, spanOf, spanOfBranch } from './revisions.ts';
import { type Pinned, pinStaged, pinWorkTree } from './uncommitted.ts';

/** With none of these: this branch and its uncommitted work, against the default branch. */
export interface LocalTarget {
  /** A commit, `A..B` or `A...B`. */
  target?: string;
  base?: string;
  staged?: boolean;
  /** A saved diff. */
  diff?: Buffer;
  /** The absolute paths of files that this run reads or writes, such as its trace. */
  ownFiles?: string[];
}

export function localForge(target: LocalTarget, cwd: string, env: NodeJS.ProcessEnv): Forge {
  const opening = lazy(() => openCheckout(cwd, env));
  return {
    async fetchChange() {
      const checkout = await opening();
      if (target.diff) return (await import('./saved.ts')).savedChange(target.diff, checkout, target.ownFiles);
      if (checkout) return changeIn(checkout, ...(await endsOf(checkout, target)));
      throw new UsageError(`${cwd} is not in a git repository. Run this in one, or give -C FOLDER, --diff or a URL.`);
    },
    close: async () => (await opening().catch(() => undefined))?.repository.close(),
  };
}

async function endsOf(checkout: Checkout, local: LocalTarget): Promise<[Span, Pinned]> {
  const { git } = checkout.repository;
  const { target, base, staged, ownFiles = [] } = local;
  if (staged) return Promise.all([spanOfBranch(git, base ?? 'HEAD'), pinStaged(checkout)]);
  if (!target) return Promise.all([spanOfBranch(git, base), pinWorkTree(checkout, ownFiles)]);
  const span = await spanOf(git, target);
  return [span, { tree: span.to }];
}

async function changeIn({ repository }: Checkout, span: Span, { tree, leftOut = [] }: Pinned): Promise<Change> {
  const head = repository.snapshot(tree);
  const [files, messages] = await Promise.all([
    repository.compare(span.from, tree),
    messagesIn(repository.git, span),
    head.paths(),
  ]);
  const [title = '', ...rest] = messages.join('\n\n').split('\n');
  return {
    title,
    description: rest.join('\n').trim(),
    files: [...files.filter((file) => !leftOut.some(({ path }) => path === file.path)), ...leftOut],
    head,
    base: repository.snapshot(span.from),
    policy: head,
    revision: tree === span.to ? tree : undefined,
    warnings: span.warning ? [span.warning] : [],
  };
}
