# Settings for secondlook, all optional. A pull request is reviewed by the copy on its base branch.
# AGENTS.md, CLAUDE.md, GEMINI.md, REVIEW.md and GitHub Copilot's instructions are read too.

# Files to leave out. Lock files, binaries, vendored and generated files already are.
# ignore: ["docs/**", "*.snap"]

# Files to review in full, though they look like data or generated code.
# always-review: ["config/*.csv"]

# Findings below this severity, or past this count, go in the summary and not inline.
# min-severity: medium
# max-comments: 25

# The language of the findings.
# language: English

# What to look for in every review, and in some paths.
# instructions: Amounts of money are integers, in cents.
# rules:
#   - paths: ["migrations/**"]
#     instructions: A migration must be safe to run twice.

# Whether to answer replies to findings, and to recall findings that were declined in other pull requests.
# answers: true
# memory: true

# Which pull requests get an automatic review. A /review comment overrules these.
# drafts: false
# skip-labels: ["no-review"]
# skip-authors: ["renovate[bot]"]
