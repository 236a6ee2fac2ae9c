/** What a file's path says about it. */

const TEST =
  /(?:^|\/)(?:[\w.-]+[_.-])?(?:[Tt]est(?:s|ing|suite)?|specs?|e2e|__tests__)\/|(?:^|\/)test[_-]|[._-](?:test|spec)s?\.|[a-z]Tests?\./;
const FIXTURE =
  /(?:^|\/)_*(?:test[_ -]?(?:data|cases|certs|files|resources)|(?:test[_-]?)?fixtures?|snapshots|mocks)_*\//i;
const PROSE = /\.(?:mdx?|markdown|rst|adoc|asciidoc|rdoc|pod|org|tex)$|(?<!CMakeLists|requirements[\w-]{0,20})\.txt$/i;

const SOURCE =
  /\.(?:[cm]?[jt]sx?|py|rb|php|go|rs|java|kts?|scala|swift|c|cc|cpp|h|hpp|cs|fs|dart|exs?|erl|hs|lua|pl|r|sh|ps1|tf|vue|svelte|zig|mm?|cxx|hh|groovy|gradle|clj|ml|jl|nim|sol|bash|psm1|pm|vb|nix)$/i;
const MIGRATION = /migrat.*\.sql$|(?:^|\/)V[\d._]+__\w+\.sql$/i;
const DATA_FORMAT =
  /\.(?:[cpt]sv|jsonl|ndjson|geojson|topojson|gpx|kml|arff|fasta|fastq|gff3?|vcf|pdb|osm|ics|obj|unity|prefab|dic|srt|vtt)$/i;
const RECORD_FORMAT = /\.(?:json|ya?ml|xml|plist)$/i;
const OUTPUT_FORMAT = /\.(?:log(?:\.\d+)?|out|stdout|stderr|golden|har|trx|lcov|sarif|cpuprofile)$/i;

const TRANSLATION_FORMAT = /\.(?:pot?|xlf|xliff|xtb|resx|resw|arb|strings|stringsdict|xcstrings)$/i;
const TEXT_TABLE_FORMAT = /\.(?:json5?|ya?ml|toml|xml|properties|ini|csv|ftl)$/i;
const TRANSLATION_FOLDER = /(?:^|\/)_?(?:locales?|i18n|l10n|intl|langs?|languages?|translations?|locali[sz]ations?)\//i;
/** `ar.json`, `pt-BR/`, `messages_zh_Hant.properties`. */
const LANGUAGE_CODE = /[/._-](?:[a-z]{2}|[a-z]{2,3}[_-](?:[A-Z]{2,3}|[A-Z][a-z]{3}|\d{3}))(?:\/|\.\w+$)/;
const PLATFORM_TRANSLATION =
  /(?:^|\/)(?:values[\w+-]*\/(?:strings|plurals)\.xml|messages(?:_\w+)?\.properties|\w*(?:bundle|strings|labels|resources)_[a-z]{2}\w*\.properties)$/i;

export const isFixture = (path: string): boolean => FIXTURE.test(path);

export const isTest = (path: string): boolean => TEST.test(path) || isFixture(path);

export const isProse = (path: string): boolean => PROSE.test(path);

/** A format that holds only texts for users, or a table of settings in a place for such texts. */
export function isTranslation(path: string): boolean {
  if (TRANSLATION_FORMAT.test(path) || PLATFORM_TRANSLATION.test(path)) return true;
  return TEXT_TABLE_FORMAT.test(path) && isInLanguageFolder(path);
}

/** Such as `locales/ar.js` or `lang/de/auth.php`. These may be code, or only texts. */
export function isInLanguageFolder(path: string): boolean {
  const folder = TRANSLATION_FOLDER.exec(path);
  return folder !== null && LANGUAGE_CODE.test(path.slice(folder.index + folder[0].length - 1));
}

export const isSource = (path: string): boolean => SOURCE.test(path) || MIGRATION.test(path);

export const isDataFormat = (path: string): boolean => DATA_FORMAT.test(path);

/** These hold configuration as often as data. */
export const isRecordFormat = (path: string): boolean => RECORD_FORMAT.test(path);

/** People write long files of these by hand, unlike JSON. */
export const isYamlOrXml = (path: string): boolean => /\.(?:ya?ml|xml)$/i.test(path);

export const isOutputFormat = (path: string): boolean => OUTPUT_FORMAT.test(path);
