// The card with the status of a solve and its result.
import type { Progress } from 'wessels';
import { counted, durationText, gapSentence } from '../../src/presentation/numbers.js';
import { make } from '../../src/presentation/views/dom.js';
import { showSheet } from '../../src/presentation/views/index.js';
import { ask } from '../client.js';
import { byId } from '../dom.js';
import { inPageWords } from '../messages.js';
import type { Answer, Picture } from '../protocol.js';
import { makePropertyTable } from './properties.js';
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
  for (const id of ['race', 'bench']) byId<HTMLButtonElement>(id).disabled = state === 'busy';
  allowDownloads(false);
  byId('properties').inert = state === 'busy';
  if (state === 'busy') return;
  byId('properties').replaceChildren();
  showPicture();
}

function allowDownloads(areAllowed: boolean): void {
  for (const button of byId('downloads').querySelectorAll('button')) button.disabled = !areAllowed;
}

function showPicture(picture?: Picture): void {
  showing.abort();
  showing = new AbortController();
  view.replaceChildren();
  byId('question').textContent = picture?.question ?? '';
  allowDownloads(picture !== undefined);
  if (picture) showSheet(view, picture.sheet, showing.signal);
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
  const { status, sweeps, elapsedMs, backend, adapter, software, notices, properties } = answer;
  const work = `${counted(answer.stateCount, 'state')}, ${counted(sweeps, 'sweep')} in ${durationText(elapsedMs)}`;
  setState(
    status === 'converged' ? 'converged' : 'stopped',
    `${STATUS_TITLES[status]}. ${gapSentence(answer.gap)}`,
    backend ? `${work} on ${BACKEND_TITLES[backend]} (${adapter})` : work,
  );
  const notes = [...notices.map(inPageWords), ...(software ? [SOFTWARE_WARNING] : [])];
  byId('notices').append(...notes.map((text) => make('li', {}, text)));
  const draw = (index: number) => void ask('draw', index).then(showPicture, showError);
  if (properties) byId('properties').append(makePropertyTable(properties, answer.drawn, draw));
  showPicture(answer.picture);
}
