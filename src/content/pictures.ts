import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';

const PICTURE = /\.(?:svg|eps|drawio|excalidraw|xpm|xbm|p[bgp]m|stl|ply|gltf|dxf)$/i;
const PICTURE_START = /^(?:<\?xml[^>]*>\s*)?(?:<![^>]*>\s*)*<svg[\s>]|^data:image\/|^%!PS-Adobe/;
const TEMPLATE = /\{[{%]|<%|<\?(?:php|=)|=\{/;
const SCRIPT = /<script|\son[a-z]+\s*=|javascript:/i;
const EMBEDDED = /(data:(?:image|font|audio|video)\/[\w.+-]{1,40};base64,)[A-Za-z\d+/=]{200,}/g;

/** The text without the content of the pictures, fonts and sounds that are embedded in it. */
export const withoutEmbeddedMedia = (text: string): string => text.replace(EMBEDDED, '$1…');

/** A picture in a text format, unless the change puts a script or a template's code into it. */
export function isPicture(file: FileDiff): boolean {
  const [first] = file.hunks;
  const top = first?.lines[0]?.new === 1 ? first.lines.slice(0, 5).map(({ text }) => text.slice(0, 300)) : [];
  const isComponent = /\.(?:svelte|vue|astro|[jt]sx|html?)$/.test(file.path);
  if (!PICTURE.test(file.path) && (isComponent || !PICTURE_START.test(top.join('\n')))) return false;
  return !changedLines(file).some(({ text }) => SCRIPT.test(text) || TEMPLATE.test(text));
}
