import { createHash } from 'node:crypto';

// Put together here, so that no scanner takes them for real.
export const noise = (seed, length) =>
  createHash('shake256', { outputLength: 200 }).update(seed).digest('base64').replace(/\W/g, '').slice(0, length);

export const TOKENS = {
  github: `${'ghp'}_${noise('github', 36)}`,
  githubFineGrained: `${'github'}_pat_${noise('fine', 82)}`,
  gitlab: `${'glpat'}-${noise('gitlab', 20)}`,
  aws: `${'AKIA'}${noise('aws', 16).toUpperCase()}`,
  google: `${'AIza'}${noise('google', 35)}`,
  anthropic: `${'sk'}-ant-api03-${noise('anthropic', 90)}`,
  openai: `${'sk'}-proj-${noise('openai', 60)}`,
  slack: `${'xoxb'}-1234567890-${noise('slack', 24)}`,
  stripe: `${'sk'}_live_${noise('stripe', 24)}`,
};

export const KEY_BEGIN = `-----BEGIN RSA ${'PRIVATE'} KEY-----`;
export const KEY_END = `-----END RSA ${'PRIVATE'} KEY-----`;
export const KEY_BODY = [
  ...Array.from({ length: 12 }, (_, index) => noise(`key${index}`, 64)),
  `${noise('end', 18)}==`,
];
export const PRIVATE_KEY = [KEY_BEGIN, ...KEY_BODY, KEY_END].join('\n');
