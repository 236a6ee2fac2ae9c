export type ProtocolName = 'anthropic' | 'chat' | 'gemini' | 'ollama' | 'responses';

/** Where and how a provider's model is reached. */
export interface Route {
  protocol: ProtocolName;
  /** The root of the API. Its query, if any, goes with every request. */
  url: URL;
  /** The root of the Responses API, where it is another. */
  responsesUrl?: URL;
  contextWindow: number;
  /** The name that is sent, where the URL decides it. */
  model?: string;
  /** Headers besides the key's. */
  headers?: Record<string, string | undefined>;
  /** The provider's id in the price list, where its public prices apply. */
  priceList?: string;
  /** The server takes requests without a key. */
  keyless?: boolean;
  /** Vertex AI: with a key, or else with the Google Cloud credentials of a project. */
  vertex?: { project?: string; location: string; credentialsFile?: string };
  /** Bedrock: with a key, or else with these credentials, or else with those that the AWS library finds. */
  aws?: { region: string; credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string } };
  /** Azure: without a key, sign in to Microsoft Entra. */
  entra?: boolean;
}

/** A route, with the model, the key and the options for its requests. */
export interface Endpoint extends Route {
  provider: string;
  model: string;
  key?: string;
  /** Where the key came from, or should have, in words for an error message. */
  keySource: string;
  /** The operator's own headers. They replace any others of the same name. */
  extraHeaders: [name: string, value: string][];
  /** In seconds. */
  idleTimeout: number;
}
