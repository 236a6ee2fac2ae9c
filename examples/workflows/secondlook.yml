name: secondlook

on:
  pull_request:
    types: [opened, synchronize, reopened, ready_for_review, edited]
  issue_comment: # zizmor: ignore[dangerous-triggers] No code from the pull request is run.
    types: [created]
  pull_request_review_comment:
    types: [created]
  workflow_dispatch:
    inputs:
      pr-number:
        description: Pull request number
        required: true

permissions:
  contents: read # With write, it also resolves the threads of fixed findings.
  pull-requests: write

jobs:
  review:
    # An edit counts if it changes the base branch. A comment counts if it is a command or a reply.
    if: >-
      (github.event.action != 'edited' || github.event.changes.base)
      && (!github.event.comment || github.event.comment.in_reply_to_id
      || startsWith(github.event.comment.body, '/review') || startsWith(github.event.comment.body, '/ask'))
    # Only pushes share a group, because GitHub cancels a waiting run when another joins it.
    concurrency: secondlook-${{ github.event.number || github.run_id }}
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/secondlook@v0.2.0
        with:
          model: gemini
          api-key: ${{ secrets.GEMINI_API_KEY }}
          pr-number: ${{ inputs.pr-number }}
