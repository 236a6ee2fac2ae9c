// scripts/assets.js turns these files into modules, for the bundle and for the tests.

declare module '*.md' {
  const text: string;
  export default text;
}

declare module '*.yml' {
  const text: string;
  export default text;
}

declare module '*.wasm' {
  const gzippedBase64: string;
  export default gzippedBase64;
}
