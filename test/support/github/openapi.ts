import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import Ajv from 'ajv';
import { Refusal } from './http.ts';

const file = createRequire(import.meta.url).resolve('@octokit/openapi/generated/api.github.com.json');
const { paths, components } = JSON.parse(readFileSync(file, 'utf8'));
const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
const validators = new Map();

/** Refuses a body that GitHub's own description of the route does not allow. */
export function checkRequest(route, body) {
  if (!validators.has(route)) validators.set(route, compile(route));
  const validate = validators.get(route);
  if (!validate(body)) throw new Refusal(422, `Invalid request.\n\n${ajv.errorsText(validate.errors)}`);
}

function compile(route) {
  const [method, path] = route.split(' ');
  const operation = paths[path]?.[method.toLowerCase()];
  if (!operation) throw new Error(`GitHub has no route ${route}`);
  return ajv.compile(closed(operation.requestBody?.content['application/json'].schema ?? { maxProperties: 0 }));
}

/** GitHub ignores a property that it does not know. Here it is refused, so that a misspelling shows. */
function closed(schema) {
  if (Array.isArray(schema)) return schema.map(closed);
  if (typeof schema !== 'object' || schema === null) return schema;
  if (schema.$ref) return closed(components.schemas[schema.$ref.split('/').at(-1)]);
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, closed(value)]));
  return schema.type === 'object' && schema.properties ? { additionalProperties: false, ...copy } : copy;
}
