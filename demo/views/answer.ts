// The card with the status of a solve and its result.
import type { Progress } from 'wessels';
import { counted, durationText, gapSentence, widestGap } from '../../src/presentation/numbers.js';
import { CATALOG } from '../catalog.js';
import { byId, make } from '../dom.js';
import type { Answer, Settings } from '../protocol.js';
import { showBand } from './band.js';
import { showMaps } from './maps.js';
import { showTable } from './table.js';
import { BACKEND_TITLES, SOFTWARE_WARNING, STATUS_TITLES } from './words.js';

const view = byId('view');
let clearView: (() => void) | void;

function setState(
  state: 'waiting' | 'busy' | 'converged' | 'stopped' | 'failed',
  status: string,
  details = '',
): void {
  byId('answer').dataset.state = state;
  byId('status').textContent = status;
  byId('details').textContent = details;
  byId('error').textContent = '';
  byId('notices').replaceChildren();
  byId<HTMLButtonElement>('race').disabled = state === 'busy';
  for (const button of byId('downloads').querySelectorAll('button')) {
    button.disabled = state !== 'converged' && state !== 'stopped';
  }
  if (state === 'busy') return;
  clearView = clearView?.();
  view.replaceChildren();
}

export function showWaiting(): void {
  setState('waiting', 'This code came with the link. Press Solve to run it.');
}

export function showBusy(): void {
  setState('busy', 'Solving', 'Preparing the model');
}

export function showProgress({ sweeps, elapsedMs }: Progress): void {
  byId('details').textContent = `${counted(sweeps, 'sweep')} in ${durationText(elapsedMs)}`;
}

export function showError(error: unknown): void {
  byId('error').textContent = (error as Error).message;
}

export function showFailure(error: unknown): void {
  setState('failed', 'Not solved');
  showError(error);
}

export function showAnswer(answer: Answer, { model, size }: Settings): void {
  const { status, values, sweeps, elapsedMs, backend, adapter, software, notices } = answer;
  const work = `${counted(values.length, 'state')}, ${counted(sweeps, 'sweep')} in ${durationText(elapsedMs)}`;
  setState(
    status === 'converged' ? 'converged' : 'stopped',
    `${STATUS_TITLES[status]}. ${gapSentence(widestGap(answer))}`,
    `${work} on ${BACKEND_TITLES[backend]} (${adapter})`,
  );
  byId('notices').append(
    ...[...notices, ...(software ? [SOFTWARE_WARNING] : [])].map((text) => make('li', {}, text)),
  );
  const { square } = CATALOG[model];
  if (square) showMaps(view, answer, square, Number(size));
  else clearView = (model === 'queue' ? showBand : showTable)(view, answer);
}
