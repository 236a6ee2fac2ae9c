"use strict";
var W=Object.defineProperty;var ke=Object.getOwnPropertyDescriptor;var $e=Object.getOwnPropertyNames;var Te=Object.prototype.hasOwnProperty;var _e=(e,t)=>{for(var r in t)W(e,r,{get:t[r],enumerable:!0})},xe=(e,t,r,n)=>{if(t&&typeof t=="object"||typeof t=="function")for(let o of $e(t))!Te.call(e,o)&&o!==r&&W(e,o,{get:()=>t[o],enumerable:!(n=ke(t,o))||n.enumerable});return e};var Ce=e=>xe(W({},"__esModule",{value:!0}),e);var jt={};_e(jt,{a:()=>G,b:()=>fe,c:()=>ge,d:()=>ye,e:()=>pe,f:()=>H,g:()=>K,h:()=>ve,i:()=>we});module.exports=Ce(jt);var R=require("./chunk-26VHGZY6.js"),Y=require("./chunk-SDAVE7LQ.js"),x=require("./chunk-6EECOK5B.js"),O=require("./chunk-TOQDILJT.js"),k=require("./chunk-WR7KZE72.js"),C=require("./chunk-AN25DRK3.js"),ce=require("./chunk-4QBQQLGG.js"),P=require("./chunk-KSXJ4FNM.js"),M=require("./chunk-VPT2KCBQ.js"),h=require("./chunk-AY5VL3V5.js"),v=require("./chunk-WNQZBGXS.js"),de=require("./chunk-APELPFRO.js"),me=require("node:timers/promises"),Ne=["fast","normal","thorough"],G=10,q=e=>{let t=`a whole number, ${e} or more`;return Y.a.number({error:t}).check((0,h.i)(1,{error:t}),(0,h.g)(e,{error:t}))},B=e=>Y.a.number({error:e}).check((0,h.h)({error:e})),Z=e=>(0,h.N)((0,h.p)().check((0,h.m)()),(0,h.H)(e,{error:`one of ${e.join(", ")}`})),X=(0,h.A)({model:(0,h.J)((0,h.p)()),baseUrl:(0,h.J)((0,h.q)({protocol:/^https?$/,error:"a URL such as http://localhost:8080/v1"})),failOn:(0,h.J)(Z(de.a)),effort:(0,h.L)(Z(Ne),"normal"),concurrency:(0,h.L)(q(1),4),contextWindow:(0,h.J)(q(2048)),maxTokens:(0,h.L)(q(1),3e6),maxCost:(0,h.L)(B("an amount in US dollars, above 0"),G),maxTurns:(0,h.J)(q(1)),timeout:(0,h.L)(B("a number of seconds, above 0"),1800)});function fe(e,t,r=n=>n){let n=a=>String(e(Q(a))??"").trim(),o=a=>n(a)||t[ee(a)]?.trim()||void 0,i=X.safeParse(Object.fromEntries(Object.keys(X.shape).map(a=>[a,o(a)])));if(i.success)return i.data;let s=i.error.issues.map(({path:a,message:l})=>{let u=String(a[0]);return`${n(u)?r(Q(u)):ee(u)} is "${o(u)}", but must be ${l}.`});throw new v.a([...new Set(s)].join(" "))}var Q=e=>e.replace(/[A-Z]/g,"-$&").toLowerCase(),ee=e=>`SECONDLOOK_${e.replace(/[A-Z]/g,"_$&").toUpperCase()}`;async function pe(e,t){let r=t??await Re(e);return r?(await(async()=>require("./settings-file-WIVGKJEA.js"))()).parseSettings(r):M.c.parse({})}async function Re(e){let t=await e.paths(),r=[M.a,".github/secondlook.yaml"].find(o=>t.has(o));if(!r)return;let n=await e.read(r);if(n.text===void 0)throw new v.a(`${r} is ${n.problem}. Save it as YAML text.`);return{name:r,text:n.text}}var te=class extends v.a{},z="the api-key input or --api-key-file",Ue=/^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;function je(e,t){let r=w=>t[w]?.trim()||void 0,n=e.apiKey?.trim()||void 0,o=Le(e.baseUrl?.trim()),{provider:i,name:s}=Se(e.model?.trim()||Ee(r,n,o)),a=i.keys.find(r),l=n??(a&&r(a)),u=!n&&(a??i.keys[0])||z;if(l&&/[^\x21-\x7e]/.test(l))throw new v.a(`The key in ${u} has a space, line break or odd character in it. Copy it again.`);let c=s||i.defaultModel,d=i.route({model:c,baseUrl:o,read:r});if(!l&&!d.keyless)throw new te(`No key for ${i.name}. Set ${i.keys.join(" or ")}, or use ${z}.`);l&&!n&&!o&&Oe(i,d.url,u,r);let f=e.contextWindow??d.contextWindow;return{provider:i.name,model:c,key:l,keySource:u,...d,contextWindow:f}}function Se(e){let[t="",...r]=e.split("/"),n=R.a.find(({name:i})=>i===t.toLowerCase());if(n)return{provider:n,name:r.join("/")};let o=R.a.map(({name:i})=>i).join(", ");throw new v.a(`The model "${e}" names no known provider. Write PROVIDER/NAME with one of ${o}; for another server, openai/${e} and a base URL.`)}function Ee(e,t,r){if(t)throw new v.a("An API key was given without a model. Name its provider, as in model: gemini or --model gemini.");let n=R.a.find(({keys:i})=>i.some(e))?.name??((0,R.b)(e)?"gemini":void 0);if(r&&!(n&&Ue.test(r.hostname)))throw new v.a(`A base URL needs a model. Name what ${r.host} serves, as in --model openai/NAME.`);if(n)return n;let o=R.a.flatMap(({keys:i})=>i.slice(0,1)).join(", ");throw new te(`No model key is set. Set one of ${o}, or use a local model: --model ollama/NAME.`)}function Le(e){if(!e)return;let t=URL.parse(e);if(!t||!/^https?:$/.test(t.protocol))throw new v.a("The base URL is not an HTTP URL. Write it like http://localhost:8080/v1.");if(t.username||t.password)throw new v.a(`The base URL holds a user or password. Take it out, and use ${z}.`);return t}function Oe(e,t,r,n){let o=e.sdkUrls?.find(i=>n(i)&&URL.parse(n(i)??"")?.host!==t.host);if(o)throw new v.a(`${o} is set, so the key in ${r} may not be meant for ${t.host}. Give the address as --base-url or SECONDLOOK_BASE_URL, or unset ${o}.`)}async function Ae(e,t,r,n=0){if(!e||r.inputTokens===0)return;let{calcPrice:o}=await(async()=>require("./dist-DVRY4226.js"))(),i={input_tokens:r.inputTokens,cache_read_tokens:r.cachedTokens,cache_write_tokens:n,output_tokens:r.outputTokens};try{let s=o(i,t,{providerId:e});return s&&re(s.model.id)===re(t)?s.total_price:void 0}catch{return}}var re=e=>e.replace(/-\d{4}-?\d\d-?\d\d$/,""),ne=["max_tokens","max_completion_tokens","max_output_tokens","include","cache_control"],oe=ne.slice(0,3),qe=["role","content","tool_calls","tool_call_id"],Pe=/unsupported|not (?:supported|permitted|allowed)|unrecognized|unknown (?:param|field|name|arg)|unexpected (?:keyword|field)|extra_forbidden/i,Me=/at most (\d+) completion tokens|max_tokens: \d+ > (\d+)|range of max_tokens [a-z ]+\[1, ?(\d+)\]/i,Ie=/role 'user' after role 'tool'/i,We=/invalid\W+signature\W+in\W+thinking/i,ze=/\/v1\/responses|chatCompletion operation does not work/i,Fe=class{wantsResponses=!1;#e=new Set;#t=new Set;#r=Number.POSITIVE_INFINITY;#n=!0;apply(e){let t=this.#e.has("max_tokens")&&{max_completion_tokens:e.max_tokens},r=this.#o({...e,...t});for(let n of oe)typeof r[n]=="number"&&(r[n]=Math.min(r[n],this.#r));return e.messages&&(r.messages=this.#i(F(e))),r}learn({status:e,text:t,sent:r,url:n}){if(e!==400&&e!==404&&e!==422)return;if(ze.test(t)&&n.pathname.endsWith("/v1/chat/completions"))return this.wantsResponses=!0,"The model needs the Responses API; switching to it.";let o=Number(Me.exec(t)?.slice(1).join(""));if(o>0&&oe.some(a=>Number(r[a])>o))return this.#r=o,`The model writes at most ${o} tokens; asking for no more.`;if(Ie.test(t))return this.#n=!1,"The server wants a turn of the model after each tool result; adding one.";let i=F(r).flatMap(ie).flatMap(({signature:a})=>a??[]);if(We.test(t)&&i.length>0){for(let a of i)this.#t.add(a);return"The model's earlier thinking no longer fits the conversation; leaving it out."}let s=Pe.test(t)&&De(r).find(a=>Je(t,a));if(s)return this.#e.add(s),`The server does not take ${s}; ${s==="max_tokens"?"using max_completion_tokens":"leaving it out"}.`}#i(e){return e.flatMap((t,r)=>!this.#n&&t.role==="user"&&e[r-1]?.role==="tool"?[{role:"assistant",content:"\u2026"},t]:[this.#o(this.#a(t))])}#a(e){let t=ie(e);return t.some(({signature:r})=>this.#t.has(r))?{...e,content:t.filter(({type:r})=>r!=="thinking"&&r!=="redacted_thinking")}:e}#o(e){return Object.fromEntries(Object.entries(e).filter(([t])=>!this.#e.has(t)))}};function De(e){let t=F(e).flatMap(Object.keys);return[...ne.filter(r=>r in e),...t.filter(r=>!qe.includes(r))]}var F=({messages:e})=>Array.isArray(e)?e.map(k.c):[],ie=({content:e})=>Array.isArray(e)?e.map(k.c):[],Je=(e,t)=>e.split(/\W+/).includes(t),Ve=/insufficient_quota|credit.balance|insufficient (?:credits|balance)|(?:spend|usage)_limit_(?:exceeded|reached)|billing_(?:error|required|unavailable|hard_limit|not_active|disabled)|credits are depleted/i,Ye=/per.?day|daily (?:quota|limit)/i,Ge=/api.key.(?:not.valid|invalid|expired)|(?:invalid|incorrect).api.key|authentication_error/i,He=/context.(?:length|window|size|limit)|maximum (?:number of tokens|(?:model|prompt) length)|(?:prompt|input) (?:is )?too long|request.too.large/i,Ke=/(?:not|n't) support (?:tool|function)|(?:tools?|tool (?:use|calling)|function.calling)\W* (?:is |are )?(?:not (?:supported|enabled)|unsupported)|(?:unsupported|unrecognized|unknown) [\w ]{0,30}\W+tools\b|support tool use|enable-auto-tool-choice|--jinja/i,Be=/model_not_found|(?:invalid|unknown) model|not a valid model|model not exist/i;function Ze(e,t){let{url:r,status:n,text:o,network:i,sent:s}=e;if(i){let c=(0,C.g)(i,r);return(0,C.h)(i)?{kind:"failed",message:c,transient:`The connection to ${r.host} was dropped`}:{kind:"fatal",message:c}}let a=[n,et(e,t)].filter(Boolean).join(": "),l=(c,d,f)=>({kind:c,message:`${r.host} ${d} (${a}). ${f}`}),u=(c,d)=>({...l("failed",c,d),transient:`${r.host} ${c}`});if(n===401||Ge.test(o))return l("fatal",...Xe(t));if(n===402||Ve.test(o))return l("fatal","says that the account is out of credit","Check its billing and spending limits.");if(n===429&&Ye.test(o))return l("fatal","says that the daily quota is used up","Try tomorrow, raise the quota, or use another model.");if(n===413||(n===429?/request too large/i:He).test(o))return l("context","says that the request is too long","Set context-window to what the model takes.");if(n===429)return u("is limiting the rate of requests","Try again later, or lower concurrency.");if(s.tools&&Ke.test(o))return l("no-tools",`cannot call tools with ${t.model}`,"Turn tool calling on, or use another model.");if(n===403)return l("fatal","denied access",`Check that ${ae(t)} may use ${t.model}.`);if(n===407)return l("fatal","is behind a proxy that wants a password","Give it in HTTP_PROXY.");if(n===404||n===405||Be.test(o))return l("fatal",`has no model "${t.model}" at ${r.pathname}`,Qe(t));if(n>=300&&n<400){let c=URL.parse(e.headers.get("location")??"",r.href)??r;return l("fatal",`redirects to ${c.origin}${c.pathname}`,"Set the base URL to the final address.")}return n<300&&(0,x.b)(o)?l("fatal","sent a web page","Set the base URL to the root of the API, which often ends in /v1."):n<300||n>=500||n===408||n===409?u(`failed with ${n<300?"an error in its answer":n}`,"Try again later."):l("failed","refused the request",`Check that it serves ${t.model} as the provider ${t.provider}.`)}function Xe(e){return e.key||e.vertex?["rejected the key",`Check ${ae(e)}.`]:["wants a key",`Give it in ${e.keySource}.`]}function ae({key:e,keySource:t,vertex:r}){return r&&!e?"your Google Cloud account":`the key in ${t}`}function Qe({provider:e,model:t,url:r}){return e==="azure"?"Azure wants the name of a deployment, not of a model: use azure/DEPLOYMENT, with the resource's address as the base URL.":r.hostname.endsWith(".azure.com")?"For Azure, use azure/DEPLOYMENT with AZURE_OPENAI_API_KEY.":e==="ollama"?`Run "ollama pull ${t}", or check the base URL.`:`Check the model's name and the base URL${e==="openai"?", which often ends in /v1":""}.`}function et({said:e},{key:t}){return(0,x.b)(e)?"":(0,P.e)((0,P.d)(t&&t.length>=8?e.replaceAll(t,"\u2026"):e).replace(/\.$/,""),240)}var se=4,tt=6,rt=120;async function nt(e,{signal:t,onRetry:r},{endpoint:n,quirks:o,sleep:i}){for(let s=0,a=0;;){let l;try{return t.throwIfAborted(),await e()}catch(_){t.throwIfAborted(),l=ot(_,n)}let u=a++<tt&&o.learn(l);if(u){r?.(u);continue}let{kind:c,message:d,transient:f}=Ze(l,n);if(!f||s===se)throw new O.a(c,d);let w=it(l)??at(s,l);if(w>rt)throw new O.a("fatal",`${d} It asks for a wait of ${Math.ceil(w/60)} minutes.`);s++,r?.(`${f}; retry ${s} of ${se} in ${Math.ceil(w)} s.`),await i(Math.ceil(w*1e3),t).catch(()=>t.throwIfAborted())}}function ot(e,{url:t}){let r=(0,C.i)(e).find(n=>n instanceof x.a);if(r)return r;throw e instanceof O.a?e:new O.a("failed",`The answer from ${t.host} could not be read (${(0,v.c)(e)}). Check that the provider and the base URL go together.`)}function it({headers:e,text:t}){let r=e.get("retry-after")||void 0,[,n,o]=/(?:"retryDelay":"|(?:try again|retry) (?:in|after) )([\d.]+) ?(ms|s)/i.exec(t)??[],i=[Number.parseFloat(e.get("retry-after-ms")??"")/1e3,Number(r),(Date.parse(r??"")-Date.now())/1e3,Number(n)/(o==="ms"?1e3:1)].find(Number.isFinite);return i&&Math.max(i,0)}function at(e,{status:t}){return(t===429?4:.75)*2**e*(1+Math.random()/4)}function st(e,t,r){return async(n,o)=>{let i=new URL(String(n));for(let[w,_]of r)i.searchParams.set(w,_);let s=t.apply(JSON.parse(String(o?.body))),a=await e(i,{...o,body:JSON.stringify(s),redirect:"manual"}).catch(w=>{throw new x.a({url:i,sent:s,network:w})}),l=await a.text(),{ok:u,status:c,headers:d}=a,f=u?lt(l):D((0,k.a)(l))??(0,k.a)(l)??l;if(f!==void 0)throw new x.a({url:i,sent:s,status:c,headers:d,error:f});return new Response(l,{headers:{"content-type":"application/json"}})}}function lt(e){let t=(0,k.a)(e);return(0,k.b)(t)||D(t)?D(t):(0,x.b)(e)?e:"the answer is not a JSON object"}function D(e){let t=le(e),r=le(t.choices);return t.object==="error"?t:t.error||r.error||(r.finish_reason==="error"?"generation failed":void 0)}var le=e=>(0,k.c)(Array.isArray(e)?e[0]:e),ut={anthropic:()=>(async()=>require("./anthropic-FGYWR5A5.js"))(),chat:()=>(async()=>require("./chat-2W6GQ3PH.js"))(),gemini:()=>(async()=>require("./gemini-S2ATROEV.js"))(),ollama:()=>(async()=>require("./ollama-5CWGL27E.js"))(),responses:()=>(async()=>require("./responses-SD4JAVOS.js"))()};function we(e,t,{fetch:r=(0,C.j)(t),sleep:n=ht}={}){let o=je(e,t),i=new Fe,s=st(r,i,o.url.searchParams),a=f=>(0,ce.a)(async()=>(await ut[f]()).connect(o,s)),[l,u]=[a(o.protocol),a("responses")],c=()=>i.wantsResponses?u():l();async function d(f){let w={...f,messages:(0,k.d)(f.messages)},_=async()=>(await c())(w),{model:p,cacheWriteTokens:$,...m}=await nt(_,f,{endpoint:o,quirks:i,sleep:n}),g=await Ae(o.priceList,p??o.model,m.usage,$);return g===void 0?m:{...m,usage:{...m.usage,costUsd:g}}}return{name:`${o.provider}/${o.model}`,contextWindow:o.contextWindow,complete:d,preload(){c().then(()=>new Headers).catch(()=>{})}}}var ht=(e,t)=>(0,me.setTimeout)(e,void 0,{signal:t}),ge=e=>Math.ceil(Buffer.byteLength(JSON.stringify(e))/3),ye=e=>Math.min(16384,Math.floor(e/4)),ct=Object.prototype.toString,U=Array.isArray||function(e){return ct.call(e)==="[object Array]"};function J(e){return typeof e=="function"}function dt(e){return U(e)?"array":typeof e}function V(e){return e.replace(/[\-\[\]{}()*+?.,\\\^$|#\s]/g,"\\$&")}function ue(e,t){return e!=null&&typeof e=="object"&&t in e}function ft(e,t){return e!=null&&typeof e!="object"&&e.hasOwnProperty&&e.hasOwnProperty(t)}var pt=RegExp.prototype.test;function mt(e,t){return pt.call(e,t)}var wt=/\S/;function gt(e){return!mt(wt,e)}var yt={"&":"&amp;","<":"&lt;",">":"&gt;",'"':"&quot;","'":"&#39;","/":"&#x2F;","`":"&#x60;","=":"&#x3D;"};function vt(e){return String(e).replace(/[&<>"'`=\/]/g,function(t){return yt[t]})}var bt=/\s*/,kt=/\s+/,he=/\s*=/,$t=/\s*\}/,Tt=/#|\^|\/|>|\{|&|=|!/;function _t(e,t){if(!e)return[];var r=!1,n=[],o=[],i=[],s=!1,a=!1,l="",u=0;function c(){if(s&&!a)for(;i.length;)delete o[i.pop()];else i=[];s=!1,a=!1}var d,f,w;function _(T){if(typeof T=="string"&&(T=T.split(kt,2)),!U(T)||T.length!==2)throw new Error("Invalid tags: "+T);d=new RegExp(V(T[0])+"\\s*"),f=new RegExp("\\s*"+V(T[1])),w=new RegExp("\\s*"+V("}"+T[1]))}_(t||b.tags);for(var p=new E(e),$,m,g,S,A,N;!p.eos();){if($=p.pos,g=p.scanUntil(d),g)for(var I=0,be=g.length;I<be;++I)S=g.charAt(I),gt(S)?(i.push(o.length),l+=S):(a=!0,r=!0,l+=" "),o.push(["text",S,$,$+1]),$+=1,S===`
`&&(c(),l="",u=0,r=!1);if(!p.scan(d))break;if(s=!0,m=p.scan(Tt)||"name",p.scan(bt),m==="="?(g=p.scanUntil(he),p.scan(he),p.scanUntil(f)):m==="{"?(g=p.scanUntil(w),p.scan($t),p.scanUntil(f),m="&"):g=p.scanUntil(f),!p.scan(f))throw new Error("Unclosed tag at "+p.pos);if(m==">"?A=[m,g,$,p.pos,l,u,r]:A=[m,g,$,p.pos],u++,o.push(A),m==="#"||m==="^")n.push(A);else if(m==="/"){if(N=n.pop(),!N)throw new Error('Unopened section "'+g+'" at '+$);if(N[1]!==g)throw new Error('Unclosed section "'+N[1]+'" at '+$)}else m==="name"||m==="{"||m==="&"?a=!0:m==="="&&_(g)}if(c(),N=n.pop(),N)throw new Error('Unclosed section "'+N[1]+'" at '+p.pos);return Ct(xt(o))}function xt(e){for(var t=[],r,n,o=0,i=e.length;o<i;++o)r=e[o],r&&(r[0]==="text"&&n&&n[0]==="text"?(n[1]+=r[1],n[3]=r[3]):(t.push(r),n=r));return t}function Ct(e){for(var t=[],r=t,n=[],o,i,s=0,a=e.length;s<a;++s)switch(o=e[s],o[0]){case"#":case"^":r.push(o),n.push(o),r=o[4]=[];break;case"/":i=n.pop(),i[5]=o[2],r=n.length>0?n[n.length-1][4]:t;break;default:r.push(o)}return t}function E(e){this.string=e,this.tail=e,this.pos=0}E.prototype.eos=function(){return this.tail===""},E.prototype.scan=function(e){var t=this.tail.match(e);if(!t||t.index!==0)return"";var r=t[0];return this.tail=this.tail.substring(r.length),this.pos+=r.length,r},E.prototype.scanUntil=function(e){var t=this.tail.search(e),r;switch(t){case-1:r=this.tail,this.tail="";break;case 0:r="";break;default:r=this.tail.substring(0,t),this.tail=this.tail.substring(t)}return this.pos+=r.length,r};function j(e,t){this.view=e,this.cache={".":this.view},this.parent=t}j.prototype.push=function(e){return new j(e,this)},j.prototype.lookup=function(e){var t=this.cache,r;if(t.hasOwnProperty(e))r=t[e];else{for(var n=this,o,i,s,a=!1;n;){if(e.indexOf(".")>0)for(o=n.view,i=e.split("."),s=0;o!=null&&s<i.length;)s===i.length-1&&(a=ue(o,i[s])||ft(o,i[s])),o=o[i[s++]];else o=n.view[e],a=ue(n.view,e);if(a){r=o;break}n=n.parent}t[e]=r}return J(r)&&(r=r.call(this.view)),r};function y(){this.templateCache={_cache:{},set:function(e,t){this._cache[e]=t},get:function(e){return this._cache[e]},clear:function(){this._cache={}}}}y.prototype.clearCache=function(){typeof this.templateCache<"u"&&this.templateCache.clear()},y.prototype.parse=function(e,t){var r=this.templateCache,n=e+":"+(t||b.tags).join(":"),o=typeof r<"u",i=o?r.get(n):void 0;return i==null&&(i=_t(e,t),o&&r.set(n,i)),i},y.prototype.render=function(e,t,r,n){var o=this.getConfigTags(n),i=this.parse(e,o),s=t instanceof j?t:new j(t,void 0);return this.renderTokens(i,s,r,e,n)},y.prototype.renderTokens=function(e,t,r,n,o){for(var i="",s,a,l,u=0,c=e.length;u<c;++u)l=void 0,s=e[u],a=s[0],a==="#"?l=this.renderSection(s,t,r,n,o):a==="^"?l=this.renderInverted(s,t,r,n,o):a===">"?l=this.renderPartial(s,t,r,o):a==="&"?l=this.unescapedValue(s,t):a==="name"?l=this.escapedValue(s,t,o):a==="text"&&(l=this.rawValue(s)),l!==void 0&&(i+=l);return i},y.prototype.renderSection=function(e,t,r,n,o){var i=this,s="",a=t.lookup(e[1]);function l(d){return i.render(d,t,r,o)}if(a){if(U(a))for(var u=0,c=a.length;u<c;++u)s+=this.renderTokens(e[4],t.push(a[u]),r,n,o);else if(typeof a=="object"||typeof a=="string"||typeof a=="number")s+=this.renderTokens(e[4],t.push(a),r,n,o);else if(J(a)){if(typeof n!="string")throw new Error("Cannot use higher-order sections without the original template");a=a.call(t.view,n.slice(e[3],e[5]),l),a!=null&&(s+=a)}else s+=this.renderTokens(e[4],t,r,n,o);return s}},y.prototype.renderInverted=function(e,t,r,n,o){var i=t.lookup(e[1]);if(!i||U(i)&&i.length===0)return this.renderTokens(e[4],t,r,n,o)},y.prototype.indentPartial=function(e,t,r){for(var n=t.replace(/[^ \t]/g,""),o=e.split(`
`),i=0;i<o.length;i++)o[i].length&&(i>0||!r)&&(o[i]=n+o[i]);return o.join(`
`)},y.prototype.renderPartial=function(e,t,r,n){if(r){var o=this.getConfigTags(n),i=J(r)?r(e[1]):r[e[1]];if(i!=null){var s=e[6],a=e[5],l=e[4],u=i;a==0&&l&&(u=this.indentPartial(i,l,s));var c=this.parse(u,o);return this.renderTokens(c,t,r,u,n)}}},y.prototype.unescapedValue=function(e,t){var r=t.lookup(e[1]);if(r!=null)return r},y.prototype.escapedValue=function(e,t,r){var n=this.getConfigEscape(r)||b.escape,o=t.lookup(e[1]);if(o!=null)return typeof o=="number"&&n===b.escape?String(o):n(o)},y.prototype.rawValue=function(e){return e[1]},y.prototype.getConfigTags=function(e){return U(e)?e:e&&typeof e=="object"?e.tags:void 0},y.prototype.getConfigEscape=function(e){if(e&&typeof e=="object"&&!U(e))return e.escape};var b={name:"mustache.js",version:"4.2.0",tags:["{{","}}"],clearCache:void 0,escape:void 0,parse:void 0,render:void 0,Scanner:void 0,Context:void 0,Writer:void 0,set templateCache(e){L.templateCache=e},get templateCache(){return L.templateCache}},L=new y;b.clearCache=function(){return L.clearCache()},b.parse=function(e,t){return L.parse(e,t)},b.render=function(e,t,r,n){if(typeof e!="string")throw new TypeError('Invalid template! Template should be a "string" but "'+dt(e)+'" was given as the first argument for mustache#render(template, view, partials)');return L.render(e,t,r,n)},b.escape=vt,b.Scanner=E,b.Context=j,b.Writer=y;var H=b,Nt=`## nothing

Nothing found.

## more-files

[Cut: {{left}} more. Narrow the path or glob, or go on with offset {{offset}}.]

## more-lines

[Cut: the file has {{total}} lines. Go on with start_line {{next}}.]

## more-matches

[Cut: there may be more matches. Narrow the query or glob.]

## cut

[Cut for length.]

## past-end

The file has {{total}} lines.

## missing

There is no such file. Give a path from the repository's root{{#similar}}, such as {{similar}}{{/similar}}.

## deleted

The change deletes that file. Read it with the revision "base".

## binary

That file is binary.

## oversized

That file is too large to read.

## withheld

That file is withheld, because it may hold credentials.

## place

Lines {{startLine}}-{{line}}{{#deleted}} (deleted, old numbers){{/deleted}}: {{#inline}}a comment can go here{{/inline}}{{^inline}}outside the diff, so a finding would go in the summary{{/inline}}.

## unknown-tool

There is no tool named {{name}}. The tools are: {{tools}}.

## bad-arguments

Missing or wrong: {{fields}}. The arguments must be a JSON object of this shape: {{schema}}

## bad-finding

Finding {{number}}: missing or wrong: {{fields}}. It needs path, quote, title, body and a severity of critical, high, medium or low.

## bad-review

The review must be a JSON object with \`summary\` and a list of \`findings\`, which may be empty.

## no-such-path

Finding {{number}}: {{path}} is not a readable file in the repository.

## no-such-quote

{{#number}}Finding {{number}}: {{/number}}The quote is not found in {{path}}. Copy consecutive lines exactly, with nothing left out.

## outside-diff

Finding {{number}}: its code is outside the diff, so it would go in the summary. If changed code causes it, quote that.

## no-suggestion

Finding {{number}}: its suggestion would be left out. It must replace whole quoted lines, change them, and parse.

## valid

The review is valid.

## resubmit

Correct or drop those, and call submit_review again with the whole review.

## evicted

[Removed to make room. Call the tool again if you still need it.]
`,Rt=`## list_files

List the repository's files, optionally only those under \`path\` or matching \`glob\`.

## read_file

Read numbered lines of a file as it is after the change, or before it with the revision "base".

## search

Find the lines that contain \`query\`, case-sensitively. With \`regex\` it is a Perl pattern. \`glob\` narrows the files.

## outline

List the definitions in a file, with their line ranges.

## find_line

Tell where a quote stands in a file, and whether a comment can go there.

## validate_review

Check a review without handing it in. Seldom needed: submit_review checks it too.

## submit_review

Hand in the review. In a finding, \`quote\` is the code that it is about, \`line\` picks among equal quotes, and \`suggestion\` is the code to replace the quoted lines, indented as in the file.
`,Ut=`## nudge

Nobody will read or answer a reply in prose. Go on with a tool call, or hand in the review with submit_review. If you see no tools, reply with one JSON object that follows this schema.

{{schema}}

## cut-off

Your reply was cut off or could not be read. Try again, and keep it shorter.

## last-turn

This is your last turn. Call submit_review now, with the findings that you are sure of.

## second-look

That is noted as a draft. Now take a second look. First try to disprove each finding: read the code that would make it wrong, and drop it unless the failing case can really happen. Then go through the edits that you have said nothing about, with their callers and error paths, for a defect that you missed. Then call submit_review with the whole, final review.

## no-tools

You have no tools here. Where you are told to call submit_review, reply with its arguments instead: one JSON object, and nothing else, that follows this schema.

{{schema}}

## results

{{#results}}
Result of {{call.name}}:
<untrusted-data>
{{text}}
</untrusted-data>
{{/results}}
`;function K(e,t={}){let r=n=>String(n).replace(/<(?=\s*\/?\s*(?:untrusted-data|guidance)\b)/gi,"&lt;");return H.render(e,t,void 0,{escape:r}).trim()}function ve(e,t){let r=[Rt,Nt,Ut].flatMap(n=>n.split(/^## /m)).find(n=>n.startsWith(`${e}
`));if(!r)throw new Error(`No prompt has a section named ${e}`);return K(r.slice(e.length),t)}0&&(module.exports={a,b,c,d,e,f,g,h,i});
