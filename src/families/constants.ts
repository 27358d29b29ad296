/** WGSL with these whole numbers declared after it. A compiler divides by a constant far faster than by a table's entry. */
export function withConstants(code: string, constants: Record<string, number>): string {
  return [code, ...Object.entries(constants).map(([name, value]) => `const ${name} = ${value}u;`)].join('\n');
}
