// The settings, kept the same in the form and in the page's address.
import { make } from '../src/presentation/views/dom.js';
import { CATALOG, type ModelName } from './catalog.js';
import { byId, isNarrow } from './dom.js';
import { EXAMPLES } from './prism/examples.js';
import type { Settings } from './protocol.js';
import { READING_FIELDS, type ReadingField } from './reading.js';
import sailing from './sailing.wgsl?raw';

type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

export const form = byId<HTMLFormElement>('settings');
const field = <Kind extends Field = HTMLSelectElement>(name: string) => form.elements.namedItem(name) as Kind;

field('model').append(...Object.entries(CATALOG).map(([name, { title }]) => new Option(title, name)));

field('example').append(...Object.entries(EXAMPLES).map(([name, { title }]) => new Option(title, name)));

const editor = (name: string) => field<HTMLTextAreaElement>(name);
editor('code').defaultValue = sailing;

function readingField([name, { label, kind, example = '' }]: [string, ReadingField]): HTMLElement {
  if (kind === 'switch')
    return make('label', { class: 'switch wide' }, make('input', { name, type: 'checkbox' }), label);
  if (!Array.isArray(kind))
    return make('label', { class: 'wide' }, label, make('input', { name, placeholder: example }));
  const choices = [new Option('Automatic', ''), ...kind.map((choice) => new Option(choice))];
  return make('label', { class: 'wide' }, label, make('select', { name }, ...choices));
}

byId('reading').append(...Object.entries(READING_FIELDS).map(readingField));
// On a phone they would push the answer off the screen.
byId<HTMLDetailsElement>('solver').open = !isNarrow();

let shownModel: string | undefined;
let shownExample: string | undefined;

/** Shows the fields that apply to the chosen model and question. The others are disabled, and so not read. */
export function adaptForm(): void {
  const model = field('model').value as ModelName;
  const { about, sizes } = CATALOG[model];
  if (model !== shownModel && sizes) {
    const option = (size: number) =>
      new Option(sizes.label(size), String(size), size === sizes.usual, size === sizes.usual);
    field('size').replaceChildren(...sizes.all.map(option));
  }
  shownModel = model;
  const example = field('example').value;
  if (example !== shownExample) {
    for (const name of ['source', 'properties'] as const)
      editor(name).value = editor(name).defaultValue = EXAMPLES[example][name];
  }
  shownExample = example;
  byId('about').textContent = about;
  const facts = [model, sizes && 'sized', model === 'file' && field('question').value];
  for (const group of document.querySelectorAll<HTMLFieldSetElement>('fieldset[data-for]')) {
    group.disabled = !group.dataset.for!.split(' ').some((fact) => facts.includes(fact));
  }
}

export function chooseModel(model: ModelName): void {
  field('model').value = model;
  adaptForm();
}

/** Puts a PRISM source and its properties into the editor, if the files are just that. */
export async function editSource(files: File[]): Promise<boolean> {
  const source = files.find(({ name }) => /\.(prism|nm|pm|sm)$/i.test(name));
  const properties = files.find(({ name }) => /\.(props|pctl|csl)$/i.test(name));
  const isWanted = properties ? files.length === 2 : files.length === 1 && field('model').value === 'prism';
  if (!source || !isWanted) return false;
  chooseModel('prism');
  editor('source').value = await source.text();
  editor('properties').value = (await properties?.text()) ?? '';
  return true;
}

export function readForm(): Settings {
  return Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== '')) as Settings;
}

export function hasOwnCode({ code }: Settings): boolean {
  return code !== undefined && code !== sailing;
}

/** The fragment holds them, because it may be long and is never sent to a server. */
export function saveInAddress(settings: Settings): void {
  const address = new URLSearchParams(settings as Record<string, string>);
  for (const name of ['code', 'source', 'properties'])
    if (settings[name] === editor(name).defaultValue) address.delete(name);
  history.replaceState(null, '', `#${address}`);
}

function fill(target: Field, value: string): void {
  if (target instanceof HTMLSelectElement && ![...target.options].some((option) => option.value === value))
    return;
  if (target instanceof HTMLInputElement && target.type === 'checkbox') target.checked = true;
  else target.value = value;
}

/** Sets the form from the address. What is missing there, or is none of the choices, takes its default. */
export function loadFromAddress(): void {
  const given = new URLSearchParams(location.hash.slice(1));
  form.reset();
  // In the form's order, so that the model has set its sizes before one is chosen.
  for (const target of form.elements as Iterable<Field>) {
    if (target.name && given.has(target.name)) fill(target, given.get(target.name)!);
    adaptForm();
  }
}
