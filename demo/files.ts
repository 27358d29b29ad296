import { byId } from './dom.js';

/** Calls back with the files that are chosen, or dropped anywhere on the page. */
export function onFiles(take: (files: File[]) => void): void {
  const picker = byId<HTMLInputElement>('files');
  const accept = (list?: FileList | null) => {
    if (!list?.length) return;
    const files = [...list];
    byId('file-names').textContent = files.map(({ name }) => name).join(', ');
    // So that the same file can be chosen again, once it has been mended.
    picker.value = '';
    take(files);
  };
  picker.addEventListener('change', (event) => {
    event.stopPropagation();
    accept(picker.files);
  });
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type === 'drop') accept(event.dataTransfer.files);
    });
  }
}

/** Calls back with the policy's file when it is chosen, and with nothing when it is taken away. */
export function onPolicyFile(take: (file?: File) => void): void {
  const picker = byId<HTMLInputElement>('policy-file');
  const remove = byId('policy-remove');
  const accept = (file?: File) => {
    byId('policy-name').textContent = file?.name ?? 'Price a policy of your own: state,action rows';
    remove.hidden = !file;
    picker.value = '';
    take(file);
  };
  picker.addEventListener('change', (event) => {
    event.stopPropagation();
    accept(picker.files?.[0]);
  });
  remove.addEventListener('click', () => accept());
}

/** Browsers begin a download after the click has returned, so its address must outlive the click. */
const DOWNLOAD_BEGINS_MS = 60_000;

export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_BEGINS_MS);
}
