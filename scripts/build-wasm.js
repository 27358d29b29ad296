// Compiles wasm/ twice, because a module declares whether its memory is shared, and writes both as one source file.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const PAGES_IN_4_GIB = '65536';
/** This warning is about calls from JavaScript, and those functions are only called within the module. */
const VECTORS_IN_SIGNATURES = '112';

/** In expressions: room for the per-row helpers, whose calls would cost as much as a short row. */
const INLINE_SIZE = 400;

function inlineHelpers(binary) {
  const module = binaryen.readBinary(binary);
  const { SIMD128, Atomics, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } =
    binaryen.Features;
  module.setFeatures(
    SIMD128 | Atomics | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals,
  );
  binaryen.setAlwaysInlineMaxSize(INLINE_SIZE);
  module.optimize();
  return module.emitBinary();
}

async function compile(extra) {
  let binary;
  const flags = [
    '-O3',
    '--noAssert',
    '--runtime',
    'stub',
    '--enable',
    'simd,threads',
    '--use',
    'abort=',
    '--disableWarning',
    VECTORS_IN_SIGNATURES,
  ];
  const memory = ['--importMemory', '--noExportMemory', '--maximumMemory', PAGES_IN_4_GIB];
  const { error } = await asc.main(['wasm/team.ts', '-o', 'kernels.wasm', ...flags, ...memory, ...extra], {
    stderr: process.stderr,
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw error;
  return Buffer.from(inlineHelpers(binary)).toString('base64');
}

const source = `// Generated from wasm/ by scripts/build-wasm.js.
export const PRIVATE_MEMORY: string = '${await compile(['--use', 'SHARED=0'])}';
export const SHARED_MEMORY: string = '${await compile(['--use', 'SHARED=1', '--sharedMemory'])}';
`;
mkdirSync('build', { recursive: true });
writeFileSync(`build/binary.${process.pid}`, source);
renameSync(`build/binary.${process.pid}`, 'src/backends/cpu/binary.generated.ts');
