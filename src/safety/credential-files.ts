const CREDENTIAL_FILE = new RegExp(
  `(?:^|/)(?:${[
    /\.env(?:\.[^/]+)?|[^/]+\.env|\.envrc/,
    /id_(?:rsa|dsa|ecdsa|ed25519)(?:_sk)?/,
    /[^/]+\.(?:pem|key|p8|p12|pfx|ppk|jks|keystore|kdbx|tfstate)/,
    /[._]netrc|\.npmrc|\.pypirc|\.pgpass|\.htpasswd|\.git-credentials/,
    /\.aws\/credentials|\.docker\/config\.json|\.kube\/config|credentials\.json/,
  ]
    .map(({ source }) => source)
    .join('|')})$`,
  'i',
);
const TEMPLATE = /[./](?:example|sample|template|dist)(?:\.env)?$/i;

/** Files that exist to hold credentials. The model never sees their content. */
export const isCredentialFile = (path: string): boolean => CREDENTIAL_FILE.test(path) && !TEMPLATE.test(`/${path}`);

/** Renaming such a file does not make it safe to show. */
export const holdsCredentials = ({ path, oldPath }: { path: string; oldPath: string }): boolean =>
  isCredentialFile(path) || isCredentialFile(oldPath);
