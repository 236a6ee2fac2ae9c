"use strict";
var a=Object.defineProperty;var _=Object.getOwnPropertyDescriptor;var g=Object.getOwnPropertyNames;var I=Object.prototype.hasOwnProperty;var R=(t,e)=>{for(var o in e)a(t,o,{get:e[o],enumerable:!0})},C=(t,e,o,i)=>{if(e&&typeof e=="object"||typeof e=="function")for(let s of g(e))!I.call(t,s)&&s!==o&&a(t,s,{get:()=>e[s],enumerable:!(i=_(e,s))||i.enumerable});return t};var f=t=>C(a({},"__esModule",{value:!0}),t);var S={};R(S,{gitlabSetup:()=>O});module.exports=f(S);var T=require("./chunk-2Q7SMHLA.js"),l=require("./chunk-SF4WU5HY.js"),L=require("./chunk-EPXOE4VI.js"),b=`# Reviews each merge request. Include this file from .gitlab-ci.yml.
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
`,r=".gitlab/secondlook.gitlab-ci.yml";function O({model:t,keyVariable:e,needsBaseUrl:o,source:i}){let[,s="",c=""]=/^([^/]+\/[^/@]+).*@(.+)$/.exec(i)??[],E={MODEL:t,REPOSITORY:`https://github.com/${s}.git`,REF:c},h=b.replace(/^( +SECONDLOOK_(MODEL|REPOSITORY|REF):) .*/gm,(n,p,u)=>`${p} "${E[u]}"`),d=["GITLAB_TOKEN (that token)",e,o&&"SECONDLOOK_BASE_URL (the model's address)"],m=[s.startsWith("OWNER/")&&`In ${r}, set SECONDLOOK_REPOSITORY to where secondlook is published.`,`Add this to .gitlab-ci.yml: include: [{ local: ${r} }]`,'Check that .gitlab-ci.yml has a rule for merge request pipelines: $CI_PIPELINE_SOURCE == "merge_request_event"','Create a project access token with the scope "api" and the role Developer.',`Add these CI/CD variables, masked but not protected: ${d.filter(Boolean).join(", ")}`,"Commit the files to the default branch, and open a merge request."];return{job:{path:r,text:h},settingsPath:l.Wa,steps:m.flatMap(n=>n||[])}}0&&(module.exports={gitlabSetup});
