// A writer of small workbooks, from the specification. It shares no code with src/.
import { zip } from './binary.js';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const relations = (targets) =>
  `<Relationships>${targets.map(([type, target], i) => `<Relationship Id="r${i}" Type="${RELATIONS}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** A cell is a number, a text, a boolean, or `{ xml }` for all that follows its address. */
function cellXml(cell, address, strings) {
  if (cell === undefined) return '';
  if (cell.xml) return `<c r="${address}" ${cell.xml}</c>`;
  if (typeof cell === 'string') return `<c r="${address}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
  return `<c r="${address}"${typeof cell === 'boolean' ? ' t="b"' : ''}><v>${Number(cell)}</v></c>`;
}

/** The XML files of `{ name: rows }`. Rows may have `merged` and `state`. Style 1 is a date, 2 a date of our own, 3 money. */
export function workbookParts(sheets) {
  const [strings, entries] = [[], Object.entries(sheets)];
  const sheetXml = (rows) => {
    const cells = (row, r) =>
      row.map((cell, c) => cellXml(cell, `${String.fromCharCode(65 + c)}${r + 1}`, strings));
    const data = rows.map((row, r) => `<row r="${r + 1}">${cells(row, r).join('')}</row>`).join('');
    const merges = (rows.merged ?? []).map((range) => `<mergeCell ref="${range}"/>`).join('');
    return `<worksheet><sheetData>${data}</sheetData><mergeCells>${merges}</mergeCells></worksheet>`;
  };
  const listed = entries.map(
    ([name, { state = 'visible' }], i) => `<sheet name="${name}" state="${state}" r:id="r${i}"/>`,
  );
  return {
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONS}"><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...entries.map((_, i) => ['worksheet', `s${i}.xml`]),
      ['sharedStrings', '/xl/strings.xml'],
      ['styles', 'styles.xml'],
    ]),
    ...Object.fromEntries(entries.map(([, rows], i) => [`xl/s${i}.xml`, sheetXml(rows)])),
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="d\\-mmm"/><numFmt numFmtId="165" formatCode="0.0 &quot;USD&quot;;[Red]-0.0"/></numFmts>' +
      '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>',
  };
}

export const packParts = (parts) =>
  zip(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])), 0);
