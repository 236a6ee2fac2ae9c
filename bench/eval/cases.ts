import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { changeBetween } from '../../src/backtest/past-change.ts';
import type { Change } from '../../src/core/change.ts';
import { UsageError } from '../../src/core/errors.ts';
import type { Forge } from '../../src/core/forge.ts';
import { Git } from '../../src/repo/git.ts';
import { Repository } from '../../src/repo/repository.ts';
import { createScratch } from '../../src/repo/scratch.ts';
import audit from './data/audit.json' with { type: 'json' };

export interface Case {
  id: string;
  defects: { path: string; line: number; problem: string }[];
  /** Two trees and a title: no label, commit message or later history. */
  open(): Promise<Forge>;
}

const DEFECT_CATEGORIES = ['Code Defect', 'Security Vulnerability'];

/** Pull requests in the format of AACR-Bench extracts, or a list of small cases that carry their own files. */
export function loadCases(file: string, clones?: string): Case[] {
  const content = parse(readFileSync(file, 'utf8'));
  return Array.isArray(content) ? content.map(smallCase) : content.cases.map((each) => pullCase(each, clones));
}

function pullCase({ repo, pr_url, title, base, head, labels }, clones?: string): Case {
  const audited = audit.cases[pr_url];
  if (!audited) console.error(`${pr_url} has no audit, so its defect labels are taken as they are.`);
  const real =
    audited?.filter(({ verdict }) => verdict === 'real').map(({ label, problem }) => ({ ...labels[label], problem })) ??
    labels.filter(({ category }) => DEFECT_CATEGORIES.includes(category));
  return {
    id: `${repo.split('/')[1]}-${pr_url.split('/').at(-1)}`,
    defects: real.map(({ path, from_line, problem, text }) => ({ path, line: from_line, problem: problem ?? text })),
    open: async () => forgeOf(openClone(repo, clones), base, head, { title: title ?? '', description: '' }),
  };
}

function smallCase({ name, title, description, base, head, defects }): Case {
  return {
    id: name,
    defects,
    async open() {
      const scratch = createScratch();
      const git = new Git(scratch.path, process.env);
      await git.text(['init', '--quiet']);
      const treeWith = async (files: Record<string, string>) => {
        for (const [path, text] of Object.entries(files)) {
          mkdirSync(dirname(join(scratch.path, path)), { recursive: true });
          writeFileSync(join(scratch.path, path), text);
        }
        await git.text(['add', '--all']);
        return git.text(['write-tree']);
      };
      const trees = [await treeWith(base), await treeWith(head)] as const;
      return forgeOf(new Repository(git, scratch.remove), ...trees, { title, description });
    },
  };
}

export function forgeOf(
  repository: Repository,
  from: string,
  to: string,
  text: Pick<Change, 'title' | 'description'>,
): Forge {
  return { fetchChange: () => changeBetween(repository, [from, to], text), close: () => repository.close() };
}

/** The clone of `OWNER/NAME`, which is at that path in `clones` or at `NAME`. */
export function openClone(repo: string, clones = '.'): Repository {
  const folder = [repo, repo.split('/')[1]].map((name) => join(clones, name)).find(existsSync);
  if (!folder) throw new UsageError(`There is no clone at ${join(clones, repo)}. Give --clones FOLDER.`);
  return new Repository(new Git(folder, process.env));
}
