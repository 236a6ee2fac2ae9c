import type { GenerateContentParameters, GenerateContentResponse, HttpOptions } from '@google/genai';
import { messageOf } from '../../core/errors.ts';
import { clip, oneLine } from '../../safety/text.ts';
import type { Endpoint } from '../endpoint.ts';
import { Failure } from '../failure.ts';
import { ModelError } from '../model.ts';
import { rootOf } from './protocol.ts';

type Generate = (parameters: GenerateContentParameters) => Promise<GenerateContentResponse>;

export async function geminiClient({ url, key, vertex }: Endpoint, wire: typeof fetch): Promise<Generate> {
  // The SDK's default version differs between its releases, so one is always named.
  const [, baseUrl, apiVersion = vertex ? 'v1beta1' : 'v1beta'] = /^(.*?)(?:\/(v1\w*))?$/.exec(rootOf(url)) ?? [];
  const httpOptions = { baseUrl, apiVersion, fetch: wire };
  if (vertex && !key) return withCloudCredentials(vertex, httpOptions);

  // The web build loads in a third of the time and reads no variables. All it lacks is Google Cloud's sign-in.
  const { GoogleGenAI } = await import('@google/genai/web');
  return new GoogleGenAI({ apiKey: key, vertexai: vertex !== undefined, httpOptions }).models.generateContent;
}

async function withCloudCredentials(
  { project, location, credentialsFile }: NonNullable<Endpoint['vertex']>,
  httpOptions: HttpOptions,
): Promise<Generate> {
  const { GoogleGenAI } = await import('@google/genai');
  const googleAuthOptions = { keyFilename: credentialsFile, projectId: project };
  const { models } = new GoogleGenAI({ vertexai: true, project, location, googleAuthOptions, httpOptions });

  return (parameters) =>
    models.generateContent(parameters).catch((error) => {
      if (error instanceof Failure) throw error;
      // Signing in is the one step that does not go over the wire.
      throw new ModelError(
        'fatal',
        `Cannot sign in to Google Cloud (${clip(oneLine(messageOf(error)), 200)}). Run "gcloud auth application-default login", or check GOOGLE_APPLICATION_CREDENTIALS.`,
      );
    });
}
