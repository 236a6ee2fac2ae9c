"use strict";
var m=Object.defineProperty;var d=Object.getOwnPropertyDescriptor;var $=Object.getOwnPropertyNames;var c=Object.prototype.hasOwnProperty;var g=(e,t)=>{for(var a in t)m(e,a,{get:t[a],enumerable:!0})},L=(e,t,a,o)=>{if(t&&typeof t=="object"||typeof t=="function")for(let r of $(t))!c.call(e,r)&&r!==a&&m(e,r,{get:()=>t[r],enumerable:!(o=d(t,r))||o.enumerable});return e};var j=e=>L(m({},"__esModule",{value:!0}),e);var v={};g(v,{a:()=>p});module.exports=j(v);var s=require("./chunk-BZVNZYI5.js"),u=require("./chunk-7ECX4LZN.js"),i=require("./chunk-PLN6LAF4.js");function p(e){let t=(0,s.h)(e.files),a=["## secondlook",`**${(0,s.b)(e)}** ${e.url??""}`.trim(),(0,i.N)(e.summary),...e.warnings.map(o=>`> **Warning:** ${(0,i.O)(o)}`),...(0,u.a)(e).flatMap(w),t&&`### Not reviewed

${t}`,e.usage.requests>0&&`---

${(0,i.O)((0,s.d)(e))}`];return(0,i.K)(`${a.filter(Boolean).join(`

`)}
`)}function w(e){let t=[(0,i.P)((0,s.e)(e)),(0,s.f)(e),e.side==="LEFT"&&"deleted code",e.status==="open"&&"from an earlier review"];return[`### ${(0,i.O)(e.title)}`,t.filter(Boolean).join(" \xB7 "),(0,i.N)(e.body),b(e)]}function b({excerpt:e,startLine:t,line:a,suggestion:o}){let r=e?.lines.slice(t-e.firstLine,a-e.firstLine+1)??[];if(o!==void 0){let l=[...r.map(f=>`-${(0,i.M)(f,300)}`),...o.split(`
`).map(f=>`+${f}`)];return(0,i.Q)(l.join(`
`),"diff")}let n=r.slice(0,20).map(l=>(0,i.M)(l,300));return n.length>0?(0,i.Q)(n.join(`
`)):""}0&&(module.exports={a});
