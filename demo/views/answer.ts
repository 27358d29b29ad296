// The card with the status of a solve and its result.
import type { Progress } from 'wessels';
import { counted, durationText, gapSentence } from '../../src/presentation/numbers.js';
import { make } from '../../src/presentation/views/dom.js';
import { showSheet } from '../../src/presentation/views/index.js';
import { byId } from '../dom.js';
import { inPageWords } from '../messages.js';
import type { Answer } from '../protocol.js';
import { BACKEND_TITLES, SOFTWARE_WARNING, STATUS_TITLES } from './words.js';

const view = byId('view');
let showing = new AbortController();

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
  showing.abort();
  showing = new AbortController();
  byId('question').textContent = '';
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
  byId('error').textContent = inPageWords((error as Error).message);
}

export function showFailure(error: unknown): void {
  setState('failed', 'Not solved');
  showError(error);
}

export function showAnswer(answer: Answer): void {
  const { status, sweeps, elapsedMs, backend, adapter, software, notices, sheet } = answer;
  const work = `${counted(sheet.stateCount, 'state')}, ${counted(sweeps, 'sweep')} in ${durationText(elapsedMs)}`;
  setState(
    status === 'converged' ? 'converged' : 'stopped',
    `${STATUS_TITLES[status]}. ${gapSentence(answer.gap)}`,
    `${work} on ${BACKEND_TITLES[backend]} (${adapter})`,
  );
  byId('question').textContent = answer.question ?? '';
  const notes = [...notices.map(inPageWords), ...(software ? [SOFTWARE_WARNING] : [])];
  byId('notices').append(...notes.map((text) => make('li', {}, text)));
  showSheet(view, sheet, showing.signal);
}
