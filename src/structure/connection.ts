import { posix } from 'node:path';
import type { ChangedDefinition } from './changes.ts';
import { importsFile, importsPackageOf } from './imports.ts';
import { type Family, hasFolderPackages, languageOf } from './languages.ts';
import type { ScannedFile } from './source.ts';
import { word } from './words.ts';

/** What connects a file to a changed definition, other than a word that they share. */
export interface Connection {
  family?: Family;
  /** 2 if it names the definition's type or imports the definition, 1 if it is about the same package, else 0. */
  strength: number;
  samePackage: boolean;
  /** Its statements that import the definition's file. */
  imports: string;
  /** It extends, implements or mixes in the definition's type, or is another part of it. */
  inherits: boolean;
}

/** In these, a type's name means one type throughout a file, and an import says which. */
const IMPORTS_TYPES: (Family | undefined)[] = ['jvm', 'php'];
/** What stands before a parent's name: a keyword, or a class's own name and then a colon, a bracket or `<`. */
const INHERITANCE =
  /\b(?:extends|implements|impl|include|partial class|(?:class|struct|interface) \w+[^:(<]*[:(<])|^\s+use /;

export function connectionOf(change: ChangedDefinition, source: ScannedFile): Connection {
  const family = languageOf(change.path)?.family;
  const fromItsFile = source.imports.filter((each) => importsFile(each, change.path, source.path));
  const imports = fromItsFile.map((each) => each.text).join('\n');
  const samePackage = hasFolderPackages(change.path) && packageOf(change.path) === packageOf(source.path);
  const connection = { family, samePackage, imports, inherits: false };

  if (source.path === change.newPath && change.how !== 'removed') {
    return { ...connection, strength: 2, samePackage: true, inherits: true };
  }

  const subject = word(change.owner ?? change.name);
  const importsAnother =
    IMPORTS_TYPES.includes(family) && !imports && source.imports.some(({ text }) => subject.test(text));
  if (importsAnother) return { ...connection, strength: 0 };
  if (!change.owner) {
    const viaPackage =
      family !== 'go' && source.imports.some((each) => importsPackageOf(each, change.path, source.path));
    const sameFile = source.path === change.newPath;
    return { ...connection, strength: imports || samePackage || sameFile ? 2 : Number(viaPackage) };
  }

  const type = source.declarations.find(({ name, owner }) => name === change.owner && !owner);
  const hasOwnType = type !== undefined && !/\b(?:impl|partial)\b|;$/.test(type.signature);
  const reachable = !hasOwnType && (family !== 'go' || samePackage || imports !== '');
  const naming = reachable ? source.code.filter((line) => subject.test(line)) : [];
  const inherits = naming.some((line) => INHERITANCE.test(line.slice(0, line.search(subject))));
  return {
    ...connection,
    inherits,
    strength: naming.length > 0 ? 2 : Number(reachable && (samePackage || imports !== '')),
  };
}

/** Maven keeps a package's tests in a tree of their own. */
const packageOf = (path: string) => posix.dirname(path).replace(/\bsrc\/test\/(?=java|kotlin)/, 'src/main/');
