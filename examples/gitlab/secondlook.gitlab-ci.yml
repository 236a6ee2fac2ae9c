# Reviews each merge request. Include this file from .gitlab-ci.yml.
# It needs the CI/CD variable GITLAB_TOKEN, and one for the model's key.
secondlook:
  stage: test # If .gitlab-ci.yml lists its own stages, name one of those.
  image: node:22
  needs: []
  inherit:
    # The tags choose a runner. Default scripts, caches and services are for the project's own jobs.
    default: [tags]
  rules:
    # A pipeline that runs in a fork has none of this project's variables.
    - if: $CI_PIPELINE_SOURCE == "merge_request_event" && $CI_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID
  # One review at a time for each merge request.
  resource_group: secondlook-$CI_MERGE_REQUEST_IID
  interruptible: true
  variables:
    # secondlook fetches the commits itself, and runs none of their code.
    GIT_STRATEGY: none
    SECONDLOOK_MODEL: "gemini"
    SECONDLOOK_REPOSITORY: "https://github.com/OWNER/secondlook.git"
    SECONDLOOK_REF: "v0.2.0"
  script:
    - cd "$(mktemp -d)"
    - git init --quiet
    - git fetch --quiet --depth 1 "$SECONDLOOK_REPOSITORY" "$SECONDLOOK_REF"
    - git checkout --quiet FETCH_HEAD
    - node dist/cli.js review --post
