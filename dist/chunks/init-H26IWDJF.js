"use strict";
var c=Object.defineProperty;var k=Object.getOwnPropertyDescriptor;var R=Object.getOwnPropertyNames;var O=Object.prototype.hasOwnProperty;var A=(i,e)=>{for(var t in e)c(i,t,{get:e[t],enumerable:!0})},S=(i,e,t,o)=>{if(e&&typeof e=="object"||typeof e=="function")for(let r of R(e))!O.call(i,r)&&r!==t&&c(i,r,{get:()=>e[r],enumerable:!(o=k(e,r))||o.enumerable});return i};var N=i=>S(c({},"__esModule",{value:!0}),i);var T={};A(T,{init:()=>f});module.exports=N(T);var h=require("./chunk-PB65T4BK.js"),p=require("./chunk-2Q7SMHLA.js"),s=require("./chunk-SF4WU5HY.js"),F=require("./chunk-EPXOE4VI.js"),m=require("node:fs"),d=require("node:path"),W=`# Settings for secondlook, all optional. A pull request is reviewed by the copy on its base branch.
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
`,j=`OWNER/secondlook@v${h.a}`,x=["azure","ollama"],C={bedrock:"Set AWS_REGION in the job's environment.",vertex:"Make the job sign in to Google Cloud before the review, and set GOOGLE_CLOUD_PROJECT in the job's environment."};async function f(i,{cwd:e,env:t,print:o}){let r=new s.w(e,t),n=await r.answer(["rev-parse","--show-toplevel"]);if(!n)throw new s.a(`${e} is not in a git repository. Run this in the one that is to be reviewed.`);let a=G(i,t),l=await r.answer(["remote","get-url","origin"]),{job:u,settingsPath:g,steps:v}=await(0,p.i)({root:n,originUrl:l},a,t),b=w(n,u.path,u.text,o);w(n,g,W,o);let y=[!b&&`To get the current ${u.path}, delete yours and run this command again.`,C[a.model.replace(/\/.*/,"")],...v].filter(Boolean);o(`
Next:
${y.map((E,$)=>`  ${$+1}. ${E}
`).join("")}`)}function G(i,e){let{model:t,action:o=j,resolveThreads:r}=i;if(!/^[\w.-]+\/[\w./-]+@[\w./-]+$/.test(o))throw new s.a(`--action is "${o}", but must be OWNER/REPO@REF, such as acme/secondlook@v${h.a}.`);let{model:n,provider:a}=I(t?.toString(),e),l=x.includes(a.name);return{model:n,source:o,keyVariable:a.keys[0],needsBaseUrl:l,resolveThreads:!!r}}function I(i,e){let t=i??s.$a.find(({keys:n})=>n.some(a=>e[a]))?.name??"gemini",o=s.$a.find(({name:n})=>n===t.split("/")[0]);if(o&&/^[\w./:@-]+$/.test(t))return{model:t,provider:o};let r=s.$a.map(({name:n})=>n).join(", ");throw new s.a(`--model is "${t}", but must be PROVIDER or PROVIDER/NAME with one of ${r}.`)}function w(i,e,t,o){let r=(0,d.join)(i,e);try{return(0,m.mkdirSync)((0,d.dirname)(r),{recursive:!0}),(0,m.writeFileSync)(r,t,{flag:"wx"}),o(`Wrote ${e}
`),!0}catch(n){let{code:a,syscall:l}=n;if(a!=="EEXIST"||l!=="open")throw new s.a(`Could not write ${e}: ${(0,s.c)(n)}`);return o(`Kept ${e}, which is already there
`),!1}}0&&(module.exports={init});
