import * as z from 'zod/mini';
import { UsageError } from '../core/errors.ts';
import type { ToolCall, ToolSpec } from '../models/model.ts';
import { clip } from '../safety/text.ts';
import { fitting } from '../util/fitting.ts';
import { parseLoosely, tidyFields } from './arguments.ts';
import { say } from './templates.ts';

export interface Tool {
  spec: ToolSpec;
  /** `room` is how many characters the result may take. */
  run(args: unknown, room: number): Promise<string>;
}

export function defineTool<Shape extends z.core.$ZodShape>(
  name: string,
  shape: Shape,
  run: (args: z.output<z.ZodMiniObject<Shape>>, room: number) => Promise<string>,
): Tool {
  const schema = z.object(shape);
  const spec = toolSpec(name, schema);
  return {
    spec,
    async run(args, room) {
      const parsed = schema.safeParse(tidyFields(await parseLoosely(args)));
      if (parsed.success) return run(parsed.data, room);
      return say('bad-arguments', { fields: wrongFields(parsed.error), schema: JSON.stringify(spec.parameters) });
    },
  };
}

export function toolSpec(name: string, schema: z.ZodMiniType): ToolSpec {
  const { $schema, ...parameters } = z.toJSONSchema(schema, {
    // Every character is paid for in every request, and some providers refuse these keywords.
    override: ({ jsonSchema }) => {
      for (const keyword of ['additionalProperties', 'pattern', 'default']) delete jsonSchema[keyword];
    },
  });
  return { name, description: say(name), parameters };
}

/** Runs one call. Whatever the model got wrong comes back as text that it can act on. */
export async function runTool(tools: Tool[], { name, args }: ToolCall, room: number): Promise<string> {
  const tool = tools.find(({ spec }) => spec.name === name.replace(/^\w+[.:]/, ''));
  if (!tool)
    return say('unknown-tool', { name: clip(name, 100), tools: tools.map(({ spec }) => spec.name).join(', ') });
  try {
    return await tool.run(args, room);
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
}

/** As many of the lines as fit in `room`, then a note if there are more: here, or among the `total` that exist. */
export function page(
  lines: string[],
  room: number,
  { total = lines.length, note = () => say('cut') }: { total?: number; note?: (shown: number) => string } = {},
): string {
  const whole = fitting(lines, room);
  const shown = whole.length > 0 ? whole : lines.slice(0, 1).map((line) => clip(line, room));
  return [...shown, ...(shown.length < total ? [note(shown.length)] : [])].join('\n') || say('nothing');
}

export const wrongFields = ({ issues }: z.core.$ZodError): string =>
  issues.map(({ path }) => path.join('.')).join(', ');
