# Use this in place of secondlook.yml to require the check "review". It fails while a serious finding is open.
name: secondlook

on:
  pull_request:
    types: [opened, synchronize, reopened, ready_for_review, edited, unlabeled] # A label can skip the review.
  merge_group:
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
  actions: read # Code scanning needs this in a private repository.
  contents: read # With write, it also resolves the threads of fixed findings.
  pull-requests: write
  security-events: write

jobs:
  review:
    # A run that only answers must not pass under the name of the required check.
    name: ${{ github.event.comment && 'comment' || 'review' }}
    # GitHub counts a skipped job as passed, so no event that is listed on the pull request's checks is skipped.
    if: >-
      github.event_name != 'issue_comment'
      || startsWith(github.event.comment.body, '/review') || startsWith(github.event.comment.body, '/ask')
    # Only pushes share a group, because GitHub cancels a waiting run when another joins it.
    concurrency: secondlook-${{ github.event.number || github.run_id }}
    runs-on: ubuntu-latest
    steps:
      - id: secondlook
        uses: OWNER/secondlook@v0.2.0
        with:
          model: gemini
          api-key: ${{ secrets.GEMINI_API_KEY }}
          pr-number: ${{ inputs.pr-number }}
          fail-on: high
          require-review: true # A fork's run has no key. It fails until someone has commented /review and run it again.
          max-cost: 2
      # A private repository needs GitHub Code Security for this. If it has that, set the variable CODE_SCANNING to true.
      - if: >-
          !cancelled() && github.event_name == 'pull_request' && steps.secondlook.outputs.outcome == 'reviewed'
          && (!github.event.repository.private || vars.CODE_SCANNING == 'true')
        continue-on-error: true # Only the findings decide the check.
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: ${{ steps.secondlook.outputs.sarif-path }}
