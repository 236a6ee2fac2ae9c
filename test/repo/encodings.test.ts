import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/load.ts';
import { changedLines } from '../../src/diff/lines.ts';
import { parseSavedDiff } from '../../src/diff/saved/parse.ts';
import { decodeFile } from '../../src/util/encoding.ts';
import { createRepo, numberedLines } from '../support/repo.ts';
import { openRepository } from '../support/review.ts';

const bytes = (text) => Buffer.from(text, 'latin1');
const SAMPLES = [
  ['gbk', '// 计算总价', '// \xbc\xc6\xcb\xe3\xd7\xdc\xbc\xdb'],
  ['gbk', 'name = "用户名不能为空"', 'name = "\xd3\xc3\xbb\xa7\xc3\xfb\xb2\xbb\xc4\xdc\xce\xaa\xbf\xd5"'],
  ['shift_jis', '// 合計を計算する', '// \x8d\x87\x8cv\x82\xf0\x8cv\x8eZ\x82\xb7\x82\xe9'],
  ['shift_jis', 's = "表示"', 's = "\x95\x5c\x8e\xa6"'],
  [
    'big5',
    '// 計算總價，使用者名稱不能為空',
    '// \xadp\xba\xe2\xc1`\xbb\xf9\xa1A\xa8\xcf\xa5\xce\xaa\xcc\xa6W\xba\xd9\xa4\xa3\xaf\xe0\xac\xb0\xaa\xc5',
  ],
  ['euc_jp', '// 合計を計算する', '// \xb9\xe7\xb7\xd7\xa4\xf2\xb7\xd7\xbb\xbb\xa4\xb9\xa4\xeb'],
  ['euc_kr', '// 합계를 계산한다', '// \xc7\xd5\xb0\xe8\xb8\xa6 \xb0\xe8\xbb\xea\xc7\xd1\xb4\xd9'],
  ['cp1251', '// русский', '// \xf0\xf3\xf1\xf1\xea\xe8\xe9'],
  [
    'koi8_r',
    '// Суммы хранятся в копейках',
    '// \xf3\xd5\xcd\xcd\xd9 \xc8\xd2\xc1\xce\xd1\xd4\xd3\xd1 \xd7 \xcb\xcf\xd0\xc5\xca\xcb\xc1\xc8',
  ],
  ['cp1252', '// café', '// caf\xe9'],
  ['cp1252', '// Größe – “x” 5 €', '// Gr\xf6\xdfe \x96 \x93x\x94 5 \x80'],
  [
    'cp1250',
    '// Příliš žluťoučký kůň úpěl ďábelské ódy',
    '// P\xf8\xedli\x9a \x9elu\x9dou\xe8k\xfd k\xf9\xf2 \xfap\xecl \xef\xe1belsk\xe9 \xf3dy',
  ],
  [
    'cp1252',
    "language: Français # Réglages de l'équipe. Vérifiez l’arrondi – toujours.",
    "language: Fran\xe7ais # R\xe9glages de l'\xe9quipe. V\xe9rifiez l\x92arrondi \x96 toujours.",
  ],
  ['cp1251', '# coding: cp1251 я', '# coding: cp1251 \xff'],
];
const [[, CHINESE, GBK], , [, JAPANESE, SHIFT_JIS]] = SAMPLES;

test.each(SAMPLES)('%s: %s', async (_, text, raw) => {
  const code = numberedLines(50);
  expect(await decodeFile(bytes(`${raw}\n${code}`))).toEqual({
    text: `${text}\n${code}`,
    guessedEncoding: expect.any(String),
  });
  expect(await decodeFile(Buffer.from(text))).toEqual({ text });
});

test('a stray byte does not spoil the UTF-8 around it', async () => {
  const file = Buffer.concat([Buffer.from('\ufeffsay: Суммы'), bytes('\x92'), Buffer.from(' в копейках\n')]);
  expect(await decodeFile(file)).toEqual({ text: 'say: Суммы’ в копейках\n', guessedEncoding: 'utf-8' });
});

test('each file reads the same in a diff, a saved diff, a read and a search', async () => {
  const repo = createRepo({ 'converted.c': bytes(`${GBK}\n`) });
  const before = repo.sha();
  const after = repo.commit({
    'converted.c': `${CHINESE}\n`,
    'gbk.c': bytes(`${GBK}\n`),
    'sjis.c': bytes(`${SHIFT_JIS}\n`),
  });
  const repository = openRepository(repo);
  const describe = (file) => [file.encoding, ...changedLines(file).map(({ text }) => text)];
  const expected = [
    [undefined, CHINESE, CHINESE],
    ['gb18030', CHINESE],
    ['shift_jis', JAPANESE],
  ];
  expect((await repository.compare(before, after)).map(describe)).toEqual(expected);

  const { stdout } = await repository.git.run(['diff', before, after, '--', 'gbk.c', 'sjis.c']);
  expect((await parseSavedDiff(stdout)).files.map(describe)).toEqual(expected.slice(1));

  const head = repository.snapshot(after);
  expect(await head.read('sjis.c')).toEqual({ text: `${JAPANESE}\n`, guessedEncoding: 'shift_jis' });
  const { matches } = await head.search({ patterns: ['//'], match: 'text', limit: 9 });
  expect(matches.map(({ text }) => text)).toEqual([CHINESE, CHINESE, JAPANESE]);
});

test.each([
  [bytes(`instructions: ${GBK}`), [expect.stringContaining('read as gb18030')]],
  [`instructions: ${CHINESE}`, []],
])('settings are decoded, with a warning if that is a guess (%#)', async (content, expected) => {
  const [repo, warnings] = [createRepo({ '.gitlab/secondlook.yml': content }), []];
  const settings = await loadSettings(openRepository(repo).snapshot(repo.sha()), undefined, (text) =>
    warnings.push(text),
  );
  expect([settings.instructions, warnings]).toEqual([CHINESE, expected]);
});
