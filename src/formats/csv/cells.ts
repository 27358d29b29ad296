import type { Name } from '../../model/model.js';

/** A spreadsheet runs a cell that begins with one of these as a formula, even after spaces. */
const FORMULA = /^'*\s*[=+\-@]|^'*[\t\r]/;

/** An apostrophe keeps a formula as text, and `nameIn` takes it off again. */
export function escaped(name: string): string {
  return FORMULA.test(name) ? `'${name}` : name;
}

/** A name as a CSV cell. */
export function nameCell(name: Name): string {
  if (typeof name === 'number') return String(name);
  const text = escaped(name);
  // Semicolons and tabs too: a spreadsheet may split at them, and so start a cell in the middle of the name.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The name in a cell. Composed and decomposed accents look alike, so they are the same name. */
export function nameIn(cell: string): string {
  const text = cell.trim().normalize();
  return text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text;
}
