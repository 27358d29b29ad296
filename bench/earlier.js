import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Builds a commit of this repository under build/, once, with the packages of its own lock file. */
function build(commit) {
  const git = (...words) => execFileSync('git', words, { cwd: ROOT, maxBuffer: Infinity });
  const hash = git('rev-parse', '--verify', '--end-of-options', `${commit}^{commit}`).toString().trim();
  const folder = join(ROOT, 'build', 'commits', hash);
  const done = join(folder, '.built');
  if (existsSync(done)) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-x'], { cwd: folder, input: git('archive', hash) });
  for (const words of [
    ['ci', '--ignore-scripts'],
    ['run', 'build'],
  ])
    execFileSync('npm', words, { cwd: folder, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
  writeFileSync(done, '');
  return folder;
}

/** The URL of the Node entry of a commit, or of a folder that holds a build. */
export function buildOf(name) {
  const entry = (folder) => resolve(folder, 'dist', 'node.js');
  return pathToFileURL(entry(existsSync(entry(name)) ? name : build(name))).href;
}
