# Fails the check while a serious finding is open, and shows the findings in code scanning too.
name: secondlook

on:
  pull_request:
    types: [opened, synchronize, reopened, ready_for_review]

permissions:
  actions: read # Code scanning needs this in a private repository.
  contents: read
  pull-requests: write
  security-events: write

jobs:
  review:
    concurrency: secondlook-${{ github.event.pull_request.number }}
    runs-on: ubuntu-latest
    steps:
      - id: secondlook
        uses: OWNER/secondlook@v0
        with:
          model: gemini
          api-key: ${{ secrets.GEMINI_API_KEY }}
          fail-on: high
          max-cost: 2
      - if: ${{ !cancelled() && steps.secondlook.outputs.outcome == 'reviewed' }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: ${{ steps.secondlook.outputs.sarif-path }}
