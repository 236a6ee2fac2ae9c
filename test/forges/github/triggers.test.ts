import { describe, expect, it } from 'vitest';
import { acceptTrigger, announceFailure, readTrigger } from '../../../src/forges/github/triggers.ts';
import { splitMarker } from '../../../src/forges/shared/markers.ts';
import { onLine, startScene } from './scene.ts';

const repository = { name: 'shop', owner: { login: 'acme' } };
const pull = { owner: 'acme', repo: 'shop', number: 7 };
const pullEvent = (action, fields = {}) => ({
  action,
  repository,
  pull_request: { number: 7, state: 'open' },
  ...fields,
});
const commentEvent = (body, fields = {}, user = { login: 'ann', type: 'User' }) => ({
  action: 'created',
  repository,
  issue: { number: 7, state: 'open', pull_request: {} },
  comment: { id: 5, body, user },
  ...fields,
});

describe('readTrigger', () => {
  it.each([
    pullEvent('opened'),
    pullEvent('synchronize'),
    pullEvent('ready_for_review'),
    pullEvent('edited', { changes: { base: { ref: { from: 'dev' } } } }),
  ])('reviews on $action', (payload) => {
    expect(readTrigger('pull_request', payload)).toEqual({ pull, automatic: true, full: false });
  });

  it.each([
    ['/review', false],
    ['  /Review \r\nThanks!', false],
    ['/review full', true],
  ])('takes %j for a command', (body, full) => {
    const command = { commentId: 5, login: 'ann' };
    expect(readTrigger('issue_comment', commentEvent(body))).toEqual({ pull, automatic: false, full, command });
  });

  it.each([
    ['pull_request', pullEvent('assigned')],
    ['pull_request', pullEvent('edited', { changes: { title: {} } })],
    ['pull_request', pullEvent('synchronize', { pull_request: { number: 7, state: 'closed' } })],
    ['issue_comment', commentEvent('/reviewer')],
    ['issue_comment', commentEvent('> /review')],
    ['issue_comment', commentEvent('/review --base-url https://evil.test')],
    ['issue_comment', commentEvent('/review', { action: 'edited' })],
    ['issue_comment', commentEvent('/review', { issue: { number: 7, state: 'open' } })],
    ['issue_comment', commentEvent('/review', {}, { login: 'helper[bot]', type: 'Bot' })],
    ['push', { repository }],
    ['pull_request', null],
  ])('ignores case %#', (name, payload) => {
    expect(readTrigger(name, payload)).toBeUndefined();
  });
});

describe('acceptTrigger', () => {
  it.each([
    ['admin', true],
    ['maintain', true],
    ['write', true],
    ['triage', false],
    [undefined, false],
  ])('with the role %s: %s', async (role, accepted) => {
    const { pull, access } = await startScene();
    pull.repository.collaborators.ann = role;
    const trigger = readTrigger('issue_comment', pull.commentEvent('ann', '/review'));
    expect(await acceptTrigger(access(), trigger)).toBe(accepted);
    expect(pull.reactions.map(({ content }) => content)).toEqual(accepted ? ['eyes'] : []);
  });
});

describe('announceFailure', () => {
  it('keeps the stored state, shows only the latest failure, and gives way to the next review', async () => {
    const { pull, access, publish, begin } = await startScene();
    await publish([onLine(1, { placement: 'summary' })], {}, { path: ['patch'] });
    const before = splitMarker(pull.comments[0].body).text;

    await announceFailure(access(), pull.ref, 'First cause');
    await announceFailure(access(), pull.ref, 'Second cause\n\n@everyone');
    expect(pull.comments).toHaveLength(1);
    expect(pull.comments[0].body).toContain('Second cause');
    expect(pull.comments[0].body).not.toMatch(/First cause|@everyone/);
    expect(await begin()).toMatchObject({ coverage: { path: ['patch'] }, findings: [{ status: 'open' }] });

    await publish();
    expect(splitMarker(pull.comments[0].body).text).toBe(before);
  });

  it('starts the summary if there is none', async () => {
    const { pull, access, publish } = await startScene();
    await announceFailure(access(), pull.ref, 'The cause');
    expect(pull.comments[0].body).toContain('The cause');
    await publish();
    expect(pull.comments).toHaveLength(1);
  });
});
