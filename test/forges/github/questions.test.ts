import { describe, expect, it } from 'vitest';
import { readQuestion } from '../../../src/forges/github/questions.ts';
import { addressees } from '../../../src/forges/github/reply-wording.ts';
import { readTrigger } from '../../../src/forges/github/triggers.ts';
import { answerMarker } from '../../../src/forges/shared/markers.ts';

const repository = { name: 'shop', owner: { login: 'acme' } };
const pull = { owner: 'acme', repo: 'shop', number: 7 };
const ann = { login: 'ann', type: 'User' };
const onDiff = (body, comment = {}, fields = {}) => [
  'pull_request_review_comment',
  {
    action: 'created',
    repository,
    pull_request: { number: 7, state: 'open' },
    comment: { id: 5, body, user: ann, in_reply_to_id: 4, ...comment },
    ...fields,
  },
];
const inConversation = (body, issue = { pull_request: {} }) => [
  'issue_comment',
  { action: 'created', repository, issue: { number: 7, state: 'open', ...issue }, comment: { id: 5, body, user: ann } },
];

describe('readQuestion', () => {
  it.each([
    'Which input breaks this?',
    'The caller checks for an empty list.',
    'Fixed, but is the other branch wrong too?',
    'Thanks, but the list is never empty.',
    'This is not fixed.',
    'Fixed-size buffers cannot overflow here.',
    'Done is only set after the write.',
    'This was already fixed upstream, so the finding is wrong',
    'Intentional. Why would it matter?',
    'No',
    'Почему это ошибка',
    '/ask thanks',
    'Fixed?',
    'Done. Can you check the other branch too',
    'Fixed. Please explain the second case.',
    'Thanks. The caller checks this.',
    'Good catch, but the list is never empty.',
    'Good point. The caller already checks it.',
    'Removed items are never null.',
    'Right operand is never zero',
    'Expected values come from the schema, so this is safe.',
    'Ignore files are read earlier',
    'Not a bug? The test passes.',
    'This is wrong.',
    'I disagree',
  ])('takes the reply %j', (body) => {
    const question = { commentId: 5, login: 'ann', inThread: true };
    expect(readQuestion(...onDiff(body))).toEqual({ pull, question });
    expect(readTrigger(...onDiff(body))).toBeUndefined();
  });

  it.each([
    'Fixed',
    'fixed in 1a2b3c4.',
    'Fixed in https://github.com/acme/shop/commit/1a2b3c4?diff=split',
    'Thanks!',
    'Good catch, thank you. Will fix.',
    'You’re right, done :+1:',
    '> Is the list ever empty?\n\nDone',
    '@secondlook thanks',
    'Fixed by adding a guard for the empty list.',
    'Done, added a check and a test.',
    '👍',
    "Good catch! I've added a guard for the empty list.",
    'Thanks, added a null check.',
    "You're right, the list can be empty.",
    'This is fixed in the latest push, with a new test.',
    'Should be fixed now',
    'Resolved by moving the check up.',
    "Ok, I'll fix it in a follow-up.",
    '✅ **Done** (see the last commit)',
    'Got it, thanks for the explanation!',
    'Fair enough',
    'Much appreciated 🙏',
    'Merci !',
    "I won't fix this.",
    'Not going to change this',
    'Not fixing.',
    'False alarm',
    'Ignore this.',
    'N/A',
    'No thanks',
    'Leaving as is.',
    'Out of scope for this PR.',
    'This is expected behaviour.',
    'Not a real issue',
    'Dismissing.',
    "Won't fix",
    'False positive: the caller checks it.',
    '/review',
    '/ask',
    `${answerMarker({ to: '3' })}\nWould an empty list do?`,
  ])('leaves the reply %j alone', (body) => {
    expect(readQuestion(...onDiff(body))).toBeUndefined();
  });

  it('takes /ask in the conversation and on any line', () => {
    expect(readQuestion(...inConversation(' /Ask\nwhy?')).question.inThread).toBe(false);
    expect(readQuestion(...onDiff('/ask why?', { in_reply_to_id: null })).question.inThread).toBe(true);
  });

  it.each([
    inConversation('Why?'),
    inConversation('/asking why'),
    inConversation('> /ask why?'),
    inConversation('/ask why?', {}),
    onDiff('Why?', { in_reply_to_id: undefined }),
    onDiff('Why?', { user: { login: 'helper[bot]' } }),
    onDiff('Why?', { user: { login: 'Copilot', type: 'Bot' } }),
    onDiff('Why?', {}, { action: 'edited' }),
    onDiff('Why?', {}, { pull_request: { number: 7, state: 'closed' } }),
    ['pull_request_review', onDiff('/ask why?')[1]],
    ['issue_comment', null],
  ])('ignores case %#', (name, payload) => {
    expect(readQuestion(name, payload)).toBeUndefined();
  });
});

it.each([
  ['@Bob can you look?', ['bob']],
  ['I am not sure, @bob what do you think?', ['bob']],
  ['Is this right @bob?', ['bob']],
  ['Looks real. cc @bob', ['bob']],
  ['The field has @NonNull on it.', []],
  ['See `@bob` and bob@example.com', []],
  ['> @bob asked\nWhy?', []],
])('finds whom %j speaks to', (reply, logins) => {
  expect(addressees(reply)).toEqual(logins);
});
