export const STYLE = `
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --text: #1c2128; --quiet: #59636e; --line: #d0d7de; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0e1116; --card: #171c23; --text: #e6edf3; --quiet: #9aa4af; --line: #39424d; }
}
* { box-sizing: border-box; }
body { margin: 0; padding: 6vh 1rem; background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, sans-serif; }
main {
  max-width: 35rem; margin: auto; padding: clamp(1.25rem, 5vw, 2.25rem);
  background: var(--card); border: 1px solid var(--line); border-radius: 12px;
}
main > :last-child { margin-bottom: 0; }
.brand { margin: 0; color: var(--quiet); font-weight: 600; }
h1 { margin: 0 0 .75rem; font-size: 1.6rem; line-height: 1.25; }
h2, label { display: block; margin: 1.4rem 0 .35rem; font-size: 1rem; font-weight: 600; }
label span, small { color: var(--quiet); font-weight: 400; }
small { display: block; margin-top: .35rem; font-size: .875rem; }
ul { margin: 0 0 1rem; padding-left: 1.25rem; }
code { font: .9em ui-monospace, monospace; overflow-wrap: anywhere; }
input {
  width: 100%; padding: .55rem .7rem; font: inherit; color: inherit;
  background: none; border: 1px solid var(--line); border-radius: 6px;
}
input[type=checkbox] { width: auto; margin: 0 .35rem 0 0; }
.button {
  display: inline-block; margin-top: .5rem; padding: .6rem 1.1rem; font: inherit; font-weight: 600; color: #fff;
  background: #1f6feb; border: 0; border-radius: 6px; text-decoration: none; cursor: pointer;
}
.button:hover { background: #1859bd; }
:focus-visible { outline: 2px solid #1f6feb; outline-offset: 1px; }
`;
