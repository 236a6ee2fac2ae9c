/** Tokens that their issuers made recognisable. Each pattern starts with a literal, so that matching stays linear. */
const TOKENS: Record<string, RegExp> = {
  'GitHub token': /ghs_\d{1,20}_[\w-]{10,200}\.[\w-]+\.[\w-]+|gh[pousr]_[A-Za-z0-9]{30,}|github_pat_\w{40,}/,
  'GitLab token': /gl(?:pat|dt|rt|ptt|oas|agent)-[\w-]{20,}(?:\.\w\w\.\w{9})?/,
  'AWS access key': /(?<![A-Z0-9])(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Za-z0-9])/,
  'AWS secret key': /(?<=secret_?access_?key\\?["']?\]?\s{0,4}[:=]\s{0,4}\\?["']?)[A-Za-z0-9/+]{40}(?![\w/+])/i,
  'Azure storage key': /(?<=AccountKey=)[A-Za-z0-9/+]{86}==/,
  'Google API key': /(?<!(?<!\\)[A-Za-z0-9])AIza[\w-]{35}/,
  'Google OAuth secret': /GOCSPX-[\w-]{28}/,
  'Anthropic API key': /sk-ant-[\w-]{30,}/,
  'OpenAI API key': /(?<!(?<!\\)[A-Za-z])sk-(?:(?:proj|svcacct|admin|or-v1)-[\w-]{30,}|[A-Za-z0-9]{32,})/,
  'Groq API key': /\bgsk_[A-Za-z0-9]{52}\b/,
  'Slack token': /xox[abeprs]-\d[A-Za-z0-9-]{15,}/,
  'Slack webhook': /(?<=hooks\.slack\.com\/services\/)T\w{5,}\/B\w{5,}\/\w{20,}/,
  'Stripe key': /[rs]k_live_[A-Za-z0-9]{20,}/,
  'Shopify token': /\bshp(?:at|ca|pa|ss)_[a-f0-9]{32}\b/,
  'npm token': /\bnpm_[A-Za-z0-9]{36,}/,
  'PyPI token': /pypi-AgE[\w-]{50,}/,
  'RubyGems key': /\brubygems_[a-f0-9]{48}\b/,
  'Docker Hub token': /\bdckr_[po]at_[\w-]{27,}/,
  'Hugging Face token': /\bhf_[A-Za-z0-9]{34,}/,
  'SendGrid key': /\bSG\.[\w-]{22}\.[\w-]{43}/,
  'DigitalOcean token': /\bdo[opr]_v1_[a-f0-9]{64}\b/,
  'Databricks token': /\bdapi[a-f0-9]{32}\b/,
  'Vault token': /\bhv[sb]\.[\w-]{90,}/,
  'Grafana token': /\bglsa_[A-Za-z0-9]{32}_[a-f0-9]{8}\b/,
  'Linear API key': /\blin_api_[A-Za-z0-9]{40}\b/,
};

const ALL = Object.entries(TOKENS).map(([kind, each]) => ({ kind, pattern: new RegExp(each, `${each.flags}g`) }));
/** These are known by the text before them, which is slow to look for at every position. */
const LABELLED = ['AWS secret key', 'Azure storage key', 'Slack webhook'];
const LABEL = /secret_?access_?key|AccountKey=|hooks\.slack/i;
const UNLABELLED = ALL.filter(({ kind }) => !LABELLED.includes(kind));

/** The patterns that are worth trying on this text. */
export const tokensLikelyIn = (text: string) => (LABEL.test(text) ? ALL : UNLABELLED);

export const KEY_BEGIN = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/;
export const KEY_END = /-----END [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/;
