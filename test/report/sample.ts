export const sampleFinding = (fields?) => ({
  id: '0a1b2c3d',
  fingerprint: '0123456789ab',
  status: 'new',
  path: 'src/mean.js',
  startLine: 3,
  line: 3,
  side: 'RIGHT',
  placement: 'inline',
  severity: 'high',
  category: 'bug',
  title: 'An empty list gives NaN',
  body: 'It divides by `0`.',
  excerpt: { firstLine: 2, lines: ['const total = sum(values);', 'return total / count;', '}'] },
  ...fields,
});

export const sampleReport = (fields?) => ({
  outcome: 'reviewed',
  summary: 'Simplifies the mean.',
  findings: [sampleFinding()],
  files: [{ path: 'src/mean.js', status: 'reviewed' }],
  warnings: [],
  model: 'openai/test',
  usage: { requests: 2, inputTokens: 12_000, cachedTokens: 4000, outputTokens: 300, costUsd: 0.0123 },
  ...fields,
});

export const UNREVIEWED = { path: 'src/late.js', status: 'failed', reason: 'The model timed out.', unreviewed: true };

export const HOSTILE = '@ann ![x](https://a.test/x) <img src=x> \x1b[2J\x9b\u202e ##[error]x\n::error::x';
