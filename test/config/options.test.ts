import { expect, test } from 'vitest';
import { parseNamedOptions } from '../../src/config/named.ts';
import { headerSecrets, parseOptions } from '../../src/config/options.ts';

const parse = (given, env = {}) =>
  parseOptions(
    (name) => given[name],
    env,
    (name) => `--${name}`,
  );

test('what is given wins over its variable, and that over the default', () => {
  const env = { SECONDLOOK_MAX_COST: '2.5', SECONDLOOK_EFFORT: 'fast', SECONDLOOK_TIMEOUT: ' ' };
  expect(parse({ effort: ' Thorough\r\n', 'max-cost': '' }, env)).toMatchObject({
    effort: 'thorough',
    maxCost: 2.5,
    timeout: 1800,
  });
});

test('a cost limit that equals the default still counts as set', () => {
  expect([parse({}), parse({ 'max-cost': '10' })].map(({ maxCostIsSet }) => maxCostIsSet)).toEqual([false, true]);
});

test.each([
  ['concurrency', '0', 'a whole number, 1 or more'],
  ['concurrency', '1.5', 'a whole number, 1 or more'],
  ['context-window', '32k', 'a whole number, 2048 or more'],
  ['max-cost', '$5', 'an amount in US dollars, above 0'],
  ['timeout', 'Infinity', 'a number of seconds, above 0'],
  ['reasoning', 'max', 'one of off, low, medium, high'],
  ['max-output-tokens', '8k', 'a whole number, 1 or more'],
  ['idle-timeout', '0', 'a number of seconds, above 0'],
  ['fail-on', 'error', 'one of critical, high, medium, low'],
  ['base-url', 'localhost:8080', 'a URL such as http://localhost:8080/v1'],
])('%s cannot be %s', (name, value, rule) => {
  expect(() => parse({ [name]: value })).toThrow(`--${name} is "${value}", but must be ${rule}.`);
});

test('a mistake is named as it was written', () => {
  expect(() => parse({}, { SECONDLOOK_MAX_TURNS: '-1' })).toThrow('SECONDLOOK_MAX_TURNS is "-1"');
  expect(() => parseNamedOptions({ maxTurns: 0 }, {})).toThrow('maxTurns is "0"');
});

test('headers come as a list or as lines, and a comma does not split one', () => {
  const header = ['X-Team: a, b', 'Authorization: Bearer abc:123'];
  expect(parseNamedOptions({ header }, {}).header).toEqual(header);
  expect(parse({}, { SECONDLOOK_HEADER: `${header.join('\r\n\n  ')}\n` }).header).toEqual(header);
  expect(headerSecrets({ header })).toEqual(['a, b', 'Bearer abc:123', 'abc:123']);
});

test('a header that only names the program is not masked', () => {
  const header = ['HTTP-Referer: https://github.com/team/app', 'X-Title: Code Reviewer', 'X-Title-Key: abc'];
  expect(headerSecrets({ header })).toEqual(['abc']);
});

test.each(['hunter2', 'X-Key=hunter2', 'X Key: hunter2', 'X-Key: hunter2é', 'hunter2:', 'Host: hunter2'])(
  'the header "%s" is refused without being repeated',
  (line) => {
    const wrong = () => parse({ header: `X-Team: a\n${line}` });
    expect(wrong).toThrow(/^--header: header 2 must be /);
    expect(wrong).not.toThrow(/hunter2/);
  },
);
