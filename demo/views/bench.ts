// The card in which a visitor measures their own GPU.
import { byId } from '../dom.js';
import { copyText } from './clipboard.js';

const [table, note, copy] = ['bench-table', 'bench-note', 'bench-copy'].map((id) => byId(id));

copy.addEventListener('click', async () => (note.textContent = await copyText(table.textContent, table)));

/** The table so far. With `ending`, the measuring is over, and that is what to say of it. */
export function showBench(text: string, ending?: string): void {
  table.textContent = text;
  table.hidden = !text;
  note.textContent = ending ?? 'Measuring. Cancel keeps the rows so far.';
  copy.hidden = !text || ending === undefined;
}
