"use strict";
var n=Object.defineProperty;var d=Object.getOwnPropertyDescriptor;var $=Object.getOwnPropertyNames;var g=Object.prototype.hasOwnProperty;var L=(e,i)=>{for(var a in i)n(e,a,{get:i[a],enumerable:!0})},b=(e,i,a,o)=>{if(i&&typeof i=="object"||typeof i=="function")for(let s of $(i))!g.call(e,s)&&s!==a&&n(e,s,{get:()=>i[s],enumerable:!(o=d(i,s))||o.enumerable});return e};var j=e=>b(n({},"__esModule",{value:!0}),e);var x={};L(x,{a:()=>c});module.exports=j(x);var r=require("./chunk-NANUPKTX.js"),t=require("./chunk-I5CL26S4.js"),l=require("./chunk-KSXJ4FNM.js"),u=require("./chunk-QG4ARYHH.js");function c(e){let i=(0,r.f)(e.files),a=["## secondlook",`**${(0,r.a)(e)}** ${e.url??""}`.trim(),(0,t.a)(e.summary),...e.warnings.map(o=>`> **Warning:** ${(0,t.b)(o)}`),...(0,u.a)(e).flatMap(w),i&&`### Not reviewed

${i}`,e.usage.requests>0&&`---

${(0,t.b)((0,r.b)(e))}`];return(0,l.c)(`${a.filter(Boolean).join(`

`)}
`)}function w(e){let i=[(0,t.c)((0,r.c)(e)),(0,r.d)(e),e.side==="LEFT"&&"deleted code",e.status==="open"&&"from an earlier review"];return[`### ${(0,t.b)(e.title)}`,i.filter(Boolean).join(" \xB7 "),(0,t.a)(e.body),v(e)]}function v({excerpt:e,startLine:i,line:a,suggestion:o}){let s=e?.lines.slice(i-e.firstLine,a-e.firstLine+1)??[];if(o!==void 0){let f=[...s.map(m=>`-${(0,l.e)(m,300)}`),...o.split(`
`).map(m=>`+${m}`)];return(0,t.d)(f.join(`
`),"diff")}let p=s.slice(0,20).map(f=>(0,l.e)(f,300));return p.length>0?(0,t.d)(p.join(`
`)):""}0&&(module.exports={a});
