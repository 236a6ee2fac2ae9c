import type { ProtocolName } from './protocols/protocol.ts';

/** Where and how a provider's model is reached. */
export interface Route {
  protocol: ProtocolName;
  /** The root of the API. Its query, if any, goes with every request. */
  url: URL;
  contextWindow: number;
  /** The name on the wire, where the URL decides it. */
  model?: string;
  /** Headers besides the key's. */
  headers?: Record<string, string | undefined>;
  /** The provider's id in the price list, where its public prices apply. */
  priceList?: string;
  /** The server takes requests without a key. */
  keyless?: boolean;
  /** Gemini on Vertex AI: with a key, or else with the Google Cloud credentials of a project. */
  vertex?: { project?: string; location: string; credentialsFile?: string };
}

/** All that the operator's choice comes to. */
export interface Endpoint extends Route {
  provider: string;
  model: string;
  key?: string;
  /** Where the key came from, or should have, in words for an error message. */
  keySource: string;
}
