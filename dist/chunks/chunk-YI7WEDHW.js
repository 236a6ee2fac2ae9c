"use strict";
var n=Object.defineProperty;var p=Object.getOwnPropertyDescriptor;var d=Object.getOwnPropertyNames;var $=Object.prototype.hasOwnProperty;var c=(e,t)=>{for(var a in t)n(e,a,{get:t[a],enumerable:!0})},g=(e,t,a,o)=>{if(t&&typeof t=="object"||typeof t=="function")for(let r of d(t))!$.call(e,r)&&r!==a&&n(e,r,{get:()=>t[r],enumerable:!(o=p(t,r))||o.enumerable});return e};var L=e=>g(n({},"__esModule",{value:!0}),e);var b={};c(b,{a:()=>m});module.exports=L(b);var s=require("./chunk-RQADI2CX.js"),i=require("./chunk-SF4WU5HY.js");function m(e){let t=(0,s.h)(e.files),a=["## secondlook",`**${(0,s.b)(e)}** ${e.url??""}`.trim(),(0,i.R)(e.summary),...e.warnings.map(o=>`> **Warning:** ${(0,i.S)(o)}`),...(0,i.J)(e).flatMap(j),t&&`### Not reviewed

${t}`,e.usage.requests>0&&`---

${(0,i.S)((0,s.d)(e))}`];return(0,i.O)(`${a.filter(Boolean).join(`

`)}
`)}function j(e){let t=[(0,i.T)((0,s.e)(e)),(0,s.f)(e),e.side==="LEFT"&&"deleted code",e.status==="open"&&"from an earlier review"];return[`### ${(0,i.S)(e.title)}`,t.filter(Boolean).join(" \xB7 "),(0,i.R)(e.body),w(e)]}function w({excerpt:e,startLine:t,line:a,suggestion:o}){let r=e?.lines.slice(t-e.firstLine,a-e.firstLine+1)??[];if(o!==void 0){let l=[...r.map(f=>`-${(0,i.Q)(f,300)}`),...o.split(`
`).map(f=>`+${f}`)];return(0,i.U)(l.join(`
`),"diff")}let u=r.slice(0,20).map(l=>(0,i.Q)(l,300));return u.length>0?(0,i.U)(u.join(`
`)):""}0&&(module.exports={a});
