rules:
  unpinned-uses:
    config:
      policies:
        # Only the examples use these two. A hash of OWNER/secondlook cannot be known inside the commit that it names,
        # and users copy the examples, so a hash for the upload action would go stale in their repositories.
        OWNER/secondlook: ref-pin
        github/codeql-action/*: ref-pin
        "*": hash-pin
  self-repository:
    # "$/" would run the pull request's version of the reviewer. "./" runs the default branch's, which is checked out.
    ignore: [review.yml]
