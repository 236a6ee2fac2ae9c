/** Ten functions in 40 lines. */
const module = (id: number, factor = 2) =>
  Array.from({ length: 10 }, (_, n) => {
    const scale = n === 5 ? factor : 2;
    return `export function scale${id}By${n}(value: number): number {\n  const total = value + ${n};\n  return total * ${scale};\n}\n`;
  }).join('');

const modules = (count: number, factor?: number) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, id) => [`src/part${id % 20}/scale${id}.ts`, module(id, factor)]),
  );

/** The files before and after. */
export const CHANGES = {
  'one line': [modules(1), modules(1, 3)],
  '50 new files': [{}, modules(50)],
  '500 new files': [{}, modules(500)],
  '500 edited files': [modules(500), modules(500, 3)],
};
