name: secondlook

on:
  pull_request:
    types: [opened, synchronize, reopened, ready_for_review]
  issue_comment:
    types: [created]
  workflow_dispatch:
    inputs:
      pr-number:
        description: Pull request number
        required: true

permissions:
  contents: read
  pull-requests: write

jobs:
  review:
    if: github.event_name != 'issue_comment' || (github.event.issue.pull_request && startsWith(github.event.comment.body, '/review'))
    # The reviews of one pull request take turns. Any comment but a colleague's command stays out of that queue.
    concurrency: >-
      secondlook-${{ github.event.pull_request.number || inputs.pr-number
      || contains(fromJSON('["OWNER", "MEMBER", "COLLABORATOR"]'), github.event.comment.author_association)
      && contains(fromJSON('["/review", "/review full"]'), github.event.comment.body) && github.event.issue.number
      || github.run_id }}
    runs-on: ubuntu-latest
    steps:
      # The reviewer is the default branch's, so that a pull request cannot change the code that it runs.
      - uses: actions/checkout@v5
        with:
          ref: ${{ github.event.repository.default_branch }}
          persist-credentials: false
      - uses: ./
        with:
          model: gemini
          api-key: ${{ secrets.GEMINI_API_KEY }}
          pr-number: ${{ inputs.pr-number }}
