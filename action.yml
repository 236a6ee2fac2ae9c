name: secondlook
description: Reviews a pull request with an LLM, and leaves a few comments that are worth reading.
branding:
  icon: eye
  color: blue

# Only github-token has its default here. The others are in src/config/options.ts, for every entry point.
inputs:
  model:
    description: PROVIDER or PROVIDER/NAME, such as gemini or ollama/qwen3. docs/models.md lists the providers.
  api-key:
    description: The key for the model's provider. Needs `model`.
  base-url:
    description: Where the model is served, for a gateway or a server of your own.
  github-token:
    description: Reads the code and posts the review. Needs `pull-requests` write and `contents` read, or write to resolve threads.
    default: ${{ github.token }}
  pr-number:
    description: The pull request to review, for an event that names none, such as workflow_dispatch.
  dry-run:
    description: With true, review the whole change and post nothing. The report goes to the job summary.
  full:
    description: With true, review the whole change again, not only what is new.
  fail-on:
    description: Fail the step while a finding of this severity or worse is open (critical, high, medium or low).
  require-review:
    description: With true, a run that GitHub gives no key, such as a fork's, fails unless the change has been reviewed.
  effort:
    description: How hard to look (fast, normal or thorough).
  concurrency:
    description: How many requests to the model may be under way at once.
  context-window:
    description: The model's context window, in tokens.
  max-tokens:
    description: The most tokens that one run may use.
  max-cost:
    description: The most that one run may cost, in US dollars, where the model's price is known.
  max-turns:
    description: The most turns that the model may take over one batch of files.
  timeout:
    description: The most seconds that the review may take.
  reasoning:
    description: How much the model thinks (off, low, medium or high). Unset, it follows `effort`.
  max-output-tokens:
    description: The most tokens in one reply of the model, thinking included.
  fallback-model:
    description: PROVIDER/NAME of a model to use when the first is overloaded, out of quota or gone.
  idle-timeout:
    description: The seconds of silence after which a request to the model is tried again.
  header:
    description: 'Extra headers for the host of the model, one "Name: value" on each line. The values are masked.'

outputs:
  outcome:
    description: reviewed, partial, skipped or failed.
  findings-count:
    description: How many findings are open, those of earlier runs included.
  review-url:
    description: The review that this run posted, or else the summary comment. Empty if there is neither.
  report-path:
    description: The report as a JSON file.
  sarif-path:
    description: The report as a SARIF file.

runs:
  using: node24
  main: dist/action.js
