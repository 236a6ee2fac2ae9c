export interface ReviewOptions {
    /** A commit, `A..B`, `A...B` or a URL. With no target: the branch and its uncommitted work. */
    target?: string;
    base?: string;
    staged?: boolean;
    /** The content of a saved diff. */
    diff?: string | Uint8Array;
    cwd?: string;
    /** Post the review to the pull request or merge proposal. */
    post?: boolean;
    /** With `post`, review everything again and not only what is new. */
    full?: boolean;
    /** `provider` or `provider/name`. */
    model?: string;
    baseUrl?: string;
    apiKey?: string;
    effort?: 'fast' | 'normal' | 'thorough';
    /** By default, `effort` chooses. */
    reasoning?: 'off' | 'low' | 'medium' | 'high';
    /** The cap for one reply, thinking included. */
    maxOutputTokens?: number;
    /** `provider/name`, used when the first model is overloaded, out of quota or gone. */
    fallbackModel?: string;
    /** The seconds of silence after which a request is tried again. */
    idleTimeout?: number;
    /** Each is `Name: value`, and goes to the model's host only. */
    header?: string[];
    concurrency?: number;
    contextWindow?: number;
    maxTokens?: number;
    /** In US dollars. */
    maxCost?: number;
    maxTurns?: number;
    /** In seconds. */
    timeout?: number;
    /** Where keys, tokens and proxies are read from; by default `process.env`. */
    env?: Record<string, string | undefined>;
    signal?: AbortSignal;
    onProgress?: (line: string) => void;
}
/** Fields may be added to it; none will change or go. */
export interface JsonReport {
    version: 1;
    outcome: 'reviewed' | 'partial' | 'skipped' | 'failed';
    summary: string;
    findings: JsonFinding[];
    files: {
        path: string;
        status: 'reviewed' | 'skipped' | 'failed';
        reason?: string;
    }[];
    usage: {
        requests: number;
        input_tokens: number;
        cached_tokens: number;
        output_tokens: number;
        cost_usd?: number;
    };
    warnings: string[];
    model: string;
    /** Set if the fallback model did some of the work. */
    fallback_model?: string;
    /** The commit that was reviewed, where there is one. */
    revision?: string;
    /** Where the review was posted. */
    url?: string;
    /** Why it was not posted, though it should have been. */
    unpublished?: string;
}
export interface JsonFinding {
    path: string;
    start_line: number;
    line: number;
    /** On the left, the numbers are those of deleted lines. */
    side: 'RIGHT' | 'LEFT';
    placement: 'inline' | 'summary';
    severity: 'critical' | 'high' | 'medium' | 'low';
    category: 'bug' | 'security' | 'performance' | 'maintainability' | 'tests' | 'docs';
    title: string;
    body: string;
    /** Replaces the lines from `start_line` to `line`. */
    suggestion?: string;
    id: string;
    /** `new`, or `open` if an earlier review found it. */
    status: string;
}
