// Software WebGPU adapters, for machines without a GPU. They show correctness, never a GPU's speed.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

const modules = fileURLToPath(new URL('../node_modules', import.meta.url));
const source = join(modules, '@sparticuz/chromium');

/** Whether the binaries of @sparticuz/chromium run here. */
export const hasBundledAdapter = process.platform === 'linux' && process.arch === 'x64';

const inflate = (name) => brotliDecompressSync(readFileSync(join(source, 'bin', `${name}.br`)));

function untar(name, folder) {
  execFileSync('tar', ['-x', '--no-same-owner', '-C', folder], { input: inflate(`${name}.tar`) });
}

/** The cached folder of this name. It appears by one rename, so that concurrent runs never see half of it. */
function unpackOnce(name, fill) {
  const { version } = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
  const cache = join(modules, '.cache/wessels');
  const folder = join(cache, `${name}-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const draft = mkdtempSync(`${folder}.`);
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

const libraryPath = (...folders) => [...folders, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);

function vulkanDriver(manifest) {
  return { VK_ICD_FILENAMES: manifest, VK_DRIVER_FILES: manifest };
}

const adapters = {
  swiftshader() {
    if (!hasBundledAdapter) return {};
    const folder = unpackOnce('swiftshader', (draft) => untar('swiftshader', draft));
    return { LD_LIBRARY_PATH: libraryPath(folder), ...vulkanDriver(join(folder, 'vk_swiftshader_icd.json')) };
  },
  // With every Vulkan driver hidden, Dawn falls back to OpenGL ES.
  llvmpipe: () => ({
    EGL_PLATFORM: 'surfaceless',
    LIBGL_ALWAYS_SOFTWARE: '1',
    GALLIUM_DRIVER: 'llvmpipe',
    ...vulkanDriver('/dev/null'),
  }),
  native: () => ({}),
};

/** The environment in which Node's WebGPU finds the named adapter. It must be set before the process starts. */
export function adapterEnvironment(name = process.env.WESSELS_ADAPTER || 'swiftshader') {
  if (!Object.hasOwn(adapters, name)) {
    throw new Error(`WESSELS_ADAPTER is '${name}'; expected one of ${Object.keys(adapters).join(', ')}.`);
  }
  // Dawn's drivers complain on the terminal when XDG_RUNTIME_DIR is unset.
  return { XDG_RUNTIME_DIR: tmpdir(), ...process.env, ...adapters[name]() };
}

/** Launch options for playwright-core: the bundled Chromium with SwiftShader beside it. Linux x64 only. */
export function bundledChromium() {
  const folder = unpackOnce('chromium', (draft) => {
    writeFileSync(join(draft, 'chromium'), inflate('chromium'), { mode: 0o755 });
    for (const name of ['swiftshader', 'al2023', 'fonts']) untar(name, draft);
    const fonts = `<dir prefix="relative">fonts</dir><cachedir>${join(modules, '.cache/fonts')}</cachedir>`;
    writeFileSync(join(draft, 'fonts.conf'), `<fontconfig>${fonts}</fontconfig>`);
  });
  return {
    executablePath: join(folder, 'chromium'),
    env: {
      ...process.env,
      LD_LIBRARY_PATH: libraryPath(folder, join(folder, 'lib')),
      FONTCONFIG_PATH: folder,
      ...vulkanDriver(join(folder, 'vk_swiftshader_icd.json')),
    },
  };
}

/** The machine's own GPU where the built command finds one, and otherwise a software adapter. */
export function bestEnvironment() {
  const command = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
  const env = adapterEnvironment(process.env.WESSELS_ADAPTER || 'native');
  const printed = execFileSync(process.execPath, [command, 'devices', '--json'], { env, stdio: 'pipe' });
  const webgpu = JSON.parse(printed).devices.find(({ backend }) => backend === 'webgpu');
  return webgpu.available && !webgpu.software
    ? { env, software: false }
    : { env: adapterEnvironment(), software: true };
}
