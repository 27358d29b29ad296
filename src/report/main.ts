// The script of a report.
import { showSheet } from '../presentation/views/index.js';
import { unpackSheet } from './packing.js';

const view = document.getElementById('view')!;

void unpackSheet(document.getElementById('sheet')!.textContent).then((sheet) => {
  view.replaceChildren();
  showSheet(view, sheet, new AbortController().signal);
});
