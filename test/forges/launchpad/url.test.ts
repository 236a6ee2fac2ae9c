import { expect, test } from 'vitest';
import { UsageError } from '../../../src/core/errors.ts';
import { apiRoot, parseProposalUrl } from '../../../src/forges/launchpad/url.ts';

const path = '~ada/shop/+git/shop/+merge/7';

test.each([
  `https://code.launchpad.net/${path}`,
  `https://code.launchpad.net/${path}/`,
  `https://code.launchpad.net/${path}/comments/12`,
  `https://code.launchpad.net/${path}/+index?ss=1#diff-line-9`,
  `https://launchpad.net/${path}`,
  `code.launchpad.net/${path}`,
  ` <https://code.launchpad.net/${path}>\n`,
  'https://code.launchpad.net/%7Eada/shop/%2Bgit/shop/%2bmerge/7',
  `https://api.launchpad.net/devel/${path}`,
  `https://api.launchpad.net/1.0/${path}`,
])('reads %j', (url) => {
  expect(parseProposalUrl(url, {})).toEqual({ path });
});

test.each(['~ada/shop/fix/+merge/7', '~ada/+git/notes/+merge/7', '~ada/ubuntu/+source/hello/+git/hello/+merge/7'])(
  'keeps the path %s',
  (other) => {
    expect(parseProposalUrl(`https://code.launchpad.net/${other}`, {})).toEqual({ path: other });
  },
);

test.each([
  'main..topic',
  path,
  'https://github.com/acme/shop/pull/7',
  'https://code.launchpad.net/~ada/shop/+git/shop',
  `https://code.launchpad.net/${path}x`,
])('%s is no proposal', (text) => {
  expect(parseProposalUrl(text, { LAUNCHPAD_API_URL: 'not even looked at' })).toBeUndefined();
});

test('another Launchpad counts only when the operator names it', () => {
  const url = `https://code.staging.launchpad.net/${path}`;
  expect(() => parseProposalUrl(url, {})).toThrow(/set LAUNCHPAD_API_URL/);
  expect(() => parseProposalUrl(`https://code.launchpad.net.example/${path}`, {})).toThrow(UsageError);
  expect(parseProposalUrl(url, { LAUNCHPAD_API_URL: 'https://api.staging.launchpad.net/devel' })).toEqual({ path });
});

test('the root has a default, loses its last slash, and must be a URL', () => {
  expect(apiRoot({ LAUNCHPAD_API_URL: ' ' })).toBe('https://api.launchpad.net/devel');
  expect(apiRoot({ LAUNCHPAD_API_URL: 'http://127.0.0.1:1/devel/' })).toBe('http://127.0.0.1:1/devel');
  expect(() => apiRoot({ LAUNCHPAD_API_URL: 'staging' })).toThrow(/LAUNCHPAD_API_URL is "staging"/);
});
