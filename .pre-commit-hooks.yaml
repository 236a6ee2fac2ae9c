- id: secondlook
  name: secondlook
  description: Review the staged changes, and stop the commit at a serious finding.
  # The committed bundle needs only Node, so there is nothing to install.
  language: script
  entry: dist/cli.js review --staged
  args: [--fail-on, high]
  pass_filenames: false
  stages: [pre-commit]
  verbose: true
