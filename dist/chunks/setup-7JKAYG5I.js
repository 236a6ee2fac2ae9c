"use strict";
var u=Object.defineProperty;var m=Object.getOwnPropertyDescriptor;var b=Object.getOwnPropertyNames;var g=Object.prototype.hasOwnProperty;var v=(t,e)=>{for(var r in e)u(t,r,{get:e[r],enumerable:!0})},f=(t,e,r,n)=>{if(e&&typeof e=="object"||typeof e=="function")for(let s of b(e))!g.call(t,s)&&s!==r&&u(t,s,{get:()=>e[s],enumerable:!(n=m(e,s))||n.enumerable});return t};var _=t=>f(u({},"__esModule",{value:!0}),t);var y={};v(y,{actionSetup:()=>l});module.exports=_(y);var $=require("./chunk-2Q7SMHLA.js"),d=require("./chunk-SF4WU5HY.js"),E=require("./chunk-EPXOE4VI.js"),w=`name: secondlook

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
    concurrency: secondlook-\${{ github.event.number || github.run_id }}
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/secondlook@v0.2.0
        with:
          model: gemini
          api-key: \${{ secrets.GEMINI_API_KEY }}
          pr-number: \${{ inputs.pr-number }}
`,h=".github/workflows/secondlook.yml";function l({model:t,keyVariable:e,needsBaseUrl:r,source:n,resolveThreads:s}){let i=[`model: ${t}`],o=[];n.startsWith("OWNER/")&&o.push(`In ${h}, replace OWNER with the GitHub account that holds secondlook with that tag.`),e&&(i.push(`api-key: \${{ secrets.${e} }}`),o.push(`Add the repository secret ${e}: gh secret set ${e}`)),r&&(i.push("base-url: ${{ vars.SECONDLOOK_BASE_URL }}"),o.push("Add the address of the model: gh variable set SECONDLOOK_BASE_URL"));let a=w.replace(/OWNER\/secondlook@\S+/,n).replace(/^( +)model: .*\n +api-key: .*\n/m,(k,c)=>i.map(p=>`${c}${p}
`).join(""));return s?a=a.replace(/contents: read.*/,"contents: write # GitHub needs this to resolve the threads of fixed findings."):o.push('Optional: to have the threads of fixed findings resolved, set "contents: write" (--resolve-threads).'),o.push("Commit both files to the default branch, and open a pull request."),{job:{path:h,text:a},settingsPath:d.Va,steps:o}}0&&(module.exports={actionSetup});
