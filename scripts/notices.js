import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LEGAL_FILE = /^(?:licen[cs]e|copying|notice|thirdpartynotices)/i;
const RULE = `\n\n${'-'.repeat(79)}\n\n`;

/** The licence of each package that has code in the bundles. */
export function noticesFor({ outputs }) {
  const inputs = Object.values(outputs).flatMap(({ inputs }) => Object.entries(inputs));
  const folders = inputs.flatMap(([path, { bytesInOutput }]) => (bytesInOutput && PACKAGE_FOLDER.exec(path)) || []);
  const notices = new Set([...new Set(folders)].map(noticeOf));
  return `${['The files in this folder hold code from these packages.', ...[...notices].sort()].join(RULE)}\n`;
}

function noticeOf(folder) {
  const read = (name) => readFileSync(join(folder, name), 'utf8').replaceAll('\r', '').trim();
  const { name, version, license, author } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder)
    .sort()
    .filter((file) => LEGAL_FILE.test(file))
    .map(read);
  if (!license && texts.length === 0) throw new Error(`${name} states no licence, so it cannot be bundled.`);
  const fallback = `The package has no licence file. Its author: ${author?.name ?? author ?? 'not stated'}.`;
  return [`${name} ${version} (${license ?? 'see below'})`, ...(texts.length > 0 ? texts : [fallback])].join('\n\n');
}
