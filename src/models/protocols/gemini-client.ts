import type { GenerateContentParameters, GenerateContentResponse, HttpOptions } from '@google/genai';
import type { Endpoint } from '../endpoint.ts';
import { Failure } from '../failure.ts';
import { ownHeaders, PLACEHOLDER_KEY, rootOf, signInError } from './protocol.ts';

type Generate = (parameters: GenerateContentParameters) => Promise<AsyncIterable<GenerateContentResponse>>;

export async function geminiClient({ url, key, vertex }: Endpoint, send: typeof fetch): Promise<Generate> {
  // The SDK's default version differs between its releases, so one is always named.
  const [, baseUrl, apiVersion = vertex ? 'v1beta1' : 'v1beta'] = /^(.*?)(?:\/(v1\w*))?$/.exec(rootOf(url)) ?? [];
  if (vertex?.project && !key) return withCloudCredentials(vertex, { baseUrl, apiVersion, fetch: send });

  // The web build loads in a third of the time and reads no variables. All it lacks is Google Cloud's sign-in.
  const { GoogleGenAI } = await import('@google/genai/web');
  const withKey: typeof fetch = (input, init) => {
    return send(input, { ...init, headers: ownHeaders(init?.headers, { 'x-goog-api-key': key }) });
  };
  const httpOptions = { baseUrl, apiVersion, fetch: withKey };
  return new GoogleGenAI({ apiKey: PLACEHOLDER_KEY, vertexai: vertex !== undefined, httpOptions }).models
    .generateContentStream;
}

async function withCloudCredentials(
  { project, location, credentialsFile }: NonNullable<Endpoint['vertex']>,
  httpOptions: HttpOptions,
): Promise<Generate> {
  const { GoogleGenAI } = await import('@google/genai');
  const googleAuthOptions = { keyFilename: credentialsFile, projectId: project };
  const { models } = new GoogleGenAI({ vertexai: true, project, location, googleAuthOptions, httpOptions });

  return (parameters) =>
    models.generateContentStream(parameters).catch((error) => {
      // Signing in is the one step that does not go through our fetch.
      throw error instanceof Failure ? error : signInError('Google Cloud', error);
    });
}
