import * as z from 'zod/mini';
import { SEVERITIES } from '../core/finding.ts';

export const SETTINGS_PATH = '.github/secondlook.yml';
export const GITLAB_SETTINGS_PATH = '.gitlab/secondlook.yml';
/** Where the settings file may be. The first that exists is used. */
export const SETTINGS_PATHS = [SETTINGS_PATH, GITLAB_SETTINGS_PATH].flatMap((path) => [
  path,
  path.replace(/yml$/, 'yaml'),
]);

const text = z.string({ error: 'text' }).check(z.trim());
const item = z.string({ error: 'text' }).check(z.trim(), z.minLength(1, { error: 'text that is not empty' }));
const list = z.pipe(
  z.union([item, z.array(item)], { error: 'a list of text items, such as ["docs/**"]' }),
  z.transform((value) => [value].flat()),
);
const onOrOff = z.boolean({ error: 'true or false' });
const count = { error: 'a whole number from 0 to 100' };
const about = <T extends z.ZodMiniType>(description: string, schema: T) => schema.check(z.describe(description));

export const ruleSchema = z.strictObject(
  {
    paths: about('Globs of the files that the rule is for.', list),
    instructions: about('What to look for there.', text),
  },
  { error: 'a rule with paths and instructions' },
);

export const settingsSchema = z.strictObject(
  {
    ignore: about('Globs of files to leave out.', z._default(list, [])),
    'always-review': about(
      'Globs of files to review in full, though they look like data or generated code.',
      z._default(list, []),
    ),
    'min-severity': about(
      'The least severity of an inline comment. The rest go in the summary.',
      z._default(z.enum(SEVERITIES, { error: `one of ${SEVERITIES.join(', ')}` }), 'medium'),
    ),
    'max-comments': about(
      'The most inline comments in one run. The rest go in the summary.',
      z._default(z.int(count).check(z.gte(0, count), z.lte(100, count)), 25),
    ),
    language: about('The language that findings are written in.', z.optional(text)),
    instructions: about('Guidance for every review.', z.optional(text)),
    rules: about('Guidance for some paths.', z._default(z.array(ruleSchema, { error: 'a list of rules' }), [])),
    answers: about('Whether to answer replies to findings, and /ask.', z._default(onOrOff, true)),
    memory: about('Whether to recall findings that were declined in other pull requests.', z._default(onOrOff, true)),
    drafts: about('Whether to review draft pull requests.', z._default(onOrOff, false)),
    'skip-labels': about('A pull request with one of these labels is not reviewed.', z._default(list, [])),
    'skip-authors': about('A pull request by one of these logins is not reviewed.', z._default(list, [])),
  },
  { error: 'a mapping of settings, such as "drafts: true"' },
);

/** What a team decides for its repository. */
export type Settings = z.output<typeof settingsSchema>;

export interface SettingsFile {
  name: string;
  text: string;
  /** Present where the file is not Unicode. */
  guessedEncoding?: string;
}
