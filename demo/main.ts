import 'uplot/dist/uPlot.min.css';
import type { ResultFormat } from 'wessels/formats';
import { ask } from './client.js';
import { byId, isNarrow } from './dom.js';
import { Editor } from './editor.js';
import { onFiles, onPolicyFile, saveFile } from './files.js';
import {
  adaptForm,
  chooseModel,
  editSource,
  form,
  hasOwnCode,
  loadFromAddress,
  readForm,
  saveInAddress,
} from './form.js';
import { inPageWords } from './messages.js';
import template from './template.csv?raw';
import { showAnswer, showBusy, showWaiting, showError, showFailure, showProgress } from './views/answer.js';
import { showBench } from './views/bench.js';
import { RaceTable } from './views/race.js';
import { WidthChart } from './views/width-chart.js';

const cancel = byId<HTMLButtonElement>('cancel');
const chart = new WidthChart(byId('width-chart'));
const raceTable = new RaceTable();
const editors = [...document.querySelectorAll('textarea')].map((area) => new Editor(area));
let files: File[] = [];
let policyFile: File | undefined;
let running: AbortController | undefined;

/** Runs a job in place of the one under way, which must then show nothing more. */
async function begin(job: (signal: AbortSignal, isCurrent: () => boolean) => Promise<void>): Promise<void> {
  running?.abort();
  const controller = (running = new AbortController());
  const isCurrent = () => running === controller;
  cancel.disabled = false;
  await job(controller.signal, isCurrent);
  if (!isCurrent()) return;
  // A disabled button would drop the keyboard's focus.
  if (document.activeElement === cancel) form.querySelector<HTMLElement>('.primary')!.focus();
  cancel.disabled = true;
}

/** Points at the line that a message names, in the editor of the file that it names. */
function markFault(message = ''): void {
  const [, line, column] = /\bline (\d+)(?:, column (\d+))?/.exec(message) ?? [];
  for (const editor of editors) {
    const isNamed =
      line && !editor.area.matches(':disabled') && message.startsWith(editor.area.dataset.file ?? '');
    editor.mark(isNamed ? Number(line) : undefined, Number(column ?? 1));
  }
}

/** On a phone the answer stands under the form, where a visitor who has just asked would not see it. */
function solveAndShow(): void {
  solve();
  if (isNarrow()) byId('status').scrollIntoView({ block: 'center' });
}

function solve(): void {
  markFault();
  const settings = readForm();
  saveInAddress(settings);
  showBusy();
  raceTable.clear();
  chart.restart(Number(settings.tolerance));
  void begin(async (signal, isCurrent) => {
    try {
      const answer = await ask(
        'solve',
        { settings, files, policyFile },
        {
          signal,
          onReport(progress) {
            if (!isCurrent()) return;
            chart.add(progress);
            showProgress(progress);
          },
        },
      );
      if (!isCurrent()) return;
      chart.finish(answer);
      showAnswer(answer);
    } catch (error) {
      if (!isCurrent()) return;
      showFailure(error);
      markFault((error as Error).message);
    }
  });
}

function race(): void {
  const question = { settings: readForm(), files };
  raceTable.start(question.settings);
  void begin(async (signal, isCurrent) => {
    const outcome = await ask('race', question, {
      signal,
      onReport: (lap) => isCurrent() && raceTable.add(lap),
    }).catch((error: Error) => error);
    if (isCurrent()) raceTable.finish(outcome?.message);
  });
}

function bench(): void {
  showBench('');
  void begin(async (signal) => {
    try {
      const table = await ask('bench', undefined, { signal, onReport: showBench });
      showBench(table, signal.aborted ? 'Cancelled.' : '');
    } catch (error) {
      showBench('', inPageWords((error as Error).message));
    }
  });
}

function restore(): void {
  loadFromAddress();
  markFault();
  // Nothing can stop a shader's endless loop, and reloading the page must not start it again.
  if (!hasOwnCode(readForm())) return solve();
  void begin(async () => showWaiting());
  raceTable.clear();
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  solveAndShow();
});
form.addEventListener('change', () => {
  adaptForm();
  solve();
});
byId('editors').addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
  if (key === 'Enter' && (ctrlKey || metaKey)) solve();
});
onFiles(async (chosen) => {
  if (!(await editSource(chosen))) {
    files = chosen;
    chooseModel('file');
  }
  solveAndShow();
});
onPolicyFile((chosen) => {
  policyFile = chosen;
  solveAndShow();
});
byId('template').addEventListener('click', () => saveFile('template.csv', new Blob([template])));
cancel.addEventListener('click', () => running?.abort());
byId('race').addEventListener('click', race);
byId('bench').addEventListener('click', bench);
for (const button of byId('downloads').querySelectorAll('button')) {
  const format = button.value as ResultFormat | 'html';
  button.addEventListener('click', () => {
    ask('download', format).then((content) => saveFile(`wessels-result.${format}`, content), showError);
  });
}
addEventListener('hashchange', restore);
restore();
