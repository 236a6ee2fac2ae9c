import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lockFolder } from '../../src/server/lock.ts';
import { tempDir } from '../support/repo.ts';

test('a folder has one holder at a time, however long its path', async () => {
  const folder = join(tempDir(), 'deep'.repeat(50));
  const release = await lockFolder(folder);
  expect(await lockFolder(folder)).toBeUndefined();
  release();
  const again = await lockFolder(folder);
  expect(again).toBeTypeOf('function');
  again();
});

test('of contenders at once, no two win', async () => {
  const folder = tempDir();
  const winners = (await Promise.all(Array.from({ length: 8 }, () => lockFolder(folder)))).filter(Boolean);
  expect(winners.length).toBeLessThanOrEqual(1);
  winners[0]?.();
});
