import { expect, test } from 'vitest';
import { covers, readTask } from '../../src/server/task.ts';

const REVIEWS = {
  push: { kind: 'review', automatic: true, full: false },
  '/review': { kind: 'review', automatic: false, full: false },
  '/review full': { kind: 'review', automatic: false, full: true },
};

test.each([
  ['push', ['push']],
  ['/review', ['push', '/review']],
  ['/review full', ['push', '/review', '/review full']],
])('a newer %s replaces only %j', (newer, expected) => {
  expect(Object.keys(REVIEWS).filter((older) => covers(REVIEWS[newer], REVIEWS[older]))).toEqual(expected);
});

test.each(['answer', 'notice', 'command'])('a job of the kind %s replaces no review', (kind) => {
  expect(covers({ ...REVIEWS['/review full'], kind }, REVIEWS.push)).toBe(false);
});

test.each([
  ['issue_comment', '/review', 'command'],
  ['issue_comment', '/ask Why is this safe?', 'question'],
  ['issue_comment', 'Why is this safe?', undefined],
  ['pull_request_review_comment', 'Which input breaks this?', 'question'],
  ['pull_request_review_comment', 'Fixed, thanks', undefined],
  ['pull_request_review', 'Which input breaks this?', undefined],
])('%s with "%s" makes the task %s, which holds no text of the comment', (event, body, kind) => {
  const task = readTask('delivery', event, {
    action: 'created',
    installation: { id: 1 },
    repository: { id: 2, name: 'shop', owner: { login: 'acme' } },
    [event === 'issue_comment' ? 'issue' : 'pull_request']: { number: 12, pull_request: {} },
    comment: { id: 4, in_reply_to_id: 3, body, user: { login: 'ann' } },
  });
  expect(task?.kind).toBe(kind);
  expect(JSON.stringify(task ?? {})).not.toContain(body);
});
