"use strict";
var f=Object.defineProperty;var N=Object.getOwnPropertyDescriptor;var S=Object.getOwnPropertyNames;var q=Object.prototype.hasOwnProperty;var W=(t,e)=>{for(var o in e)f(t,o,{get:e[o],enumerable:!0})},I=(t,e,o,s)=>{if(e&&typeof e=="object"||typeof e=="function")for(let r of S(e))!q.call(t,r)&&r!==o&&f(t,r,{get:()=>e[r],enumerable:!(s=N(e,r))||s.enumerable});return t};var L=t=>I(f({},"__esModule",{value:!0}),t);var M={};W(M,{init:()=>k});module.exports=L(M);var c=require("./chunk-26VHGZY6.js"),$=require("./chunk-HGIXVHXD.js"),E=require("./chunk-VPT2KCBQ.js"),B=require("./chunk-5OYIARPN.js"),F=require("./chunk-AY5VL3V5.js"),a=require("./chunk-WNQZBGXS.js"),K=require("./chunk-APELPFRO.js"),V=require("./chunk-HISXAZ4Y.js"),d=require("node:fs"),p=require("node:path"),C=`# Settings for secondlook, all optional. A pull request is reviewed by the copy on its base branch.
# AGENTS.md, CLAUDE.md, REVIEW.md and .github/copilot-instructions.md are read too.

# Files to leave out. Lock files, binaries, vendored and generated files already are.
# ignore: ["docs/**", "*.snap"]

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

# Which pull requests to review unasked. A /review comment overrules these.
# drafts: false
# skip-labels: ["no-review"]
# skip-authors: ["renovate[bot]"]
`,P=`name: secondlook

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
      secondlook-\${{ github.event.pull_request.number || inputs.pr-number
      || contains(fromJSON('["OWNER", "MEMBER", "COLLABORATOR"]'), github.event.comment.author_association)
      && contains(fromJSON('["/review", "/review full"]'), github.event.comment.body) && github.event.issue.number
      || github.run_id }}
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/secondlook@v0
        with:
          model: gemini
          api-key: \${{ secrets.GEMINI_API_KEY }}
          pr-number: \${{ inputs.pr-number }}
`,j=".github/workflows/secondlook.yml",m="OWNER/secondlook@v0",x=["azure","ollama"];async function k({model:t,action:e=m},o){let{cwd:s,env:r,print:i}=o,n=await new $.b(s,r).answer(["rev-parse","--show-toplevel"]);if(!n)throw new a.a(`${s} is not in a git repository. Run this in the one that is to be reviewed.`);if(!/^[\w.-]+\/[\w./-]+@[\w./-]+$/.test(e))throw new a.a(`--action is "${e}", but must be OWNER/REPO@REF, such as acme/secondlook@v0.`);let{model:h,provider:b}=D(t?.toString(),r),[u]=b.keys,v=x.includes(b.name),O=[`model: ${h}`,u&&`api-key: \${{ secrets.${u} }}`,v&&"base-url: ${{ vars.SECONDLOOK_BASE_URL }}"],R=P.replace(m,e).replace(/^( +)model: .*\n +api-key: .*\n/m,(l,w)=>O.map(y=>y?`${w}${y}
`:"").join("")),_=g(n,j,R,i);g(n,E.a,C,i);let A=[_&&e===m&&`In the workflow, replace ${m} with your copy of secondlook on GitHub.`,u&&`Add the repository secret ${u}: gh secret set ${u}`,v&&"Add the address of the model: gh variable set SECONDLOOK_BASE_URL","Commit both files to the default branch, and open a pull request."];i(`
Next:
${A.flatMap(l=>l||[]).map((l,w)=>`  ${w+1}. ${l}
`).join("")}`)}function D(t,e){let o=t??c.a.find(({keys:i})=>i.some(n=>e[n]))?.name??"gemini",s=c.a.find(({name:i})=>i===o.split("/")[0]);if(s&&/^[\w./:@-]+$/.test(o))return{model:o,provider:s};let r=c.a.map(({name:i})=>i).join(", ");throw new a.a(`--model is "${o}", but must be PROVIDER or PROVIDER/NAME with one of ${r}.`)}function g(t,e,o,s){let r=(0,p.join)(t,e);try{return(0,d.mkdirSync)((0,p.dirname)(r),{recursive:!0}),(0,d.writeFileSync)(r,o,{flag:"wx"}),s(`Wrote ${e}
`),!0}catch(i){let{code:n,syscall:h}=i;if(n!=="EEXIST"||h!=="open")throw new a.a(`Could not write ${e}: ${(0,a.c)(i)}`);return s(`Kept ${e}, which is already there
`),!1}}0&&(module.exports={init});
