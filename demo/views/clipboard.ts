/** Copies the text, or else selects the element that shows it. Returns what to tell the visitor. */
export async function copyText(text: string, shown: HTMLElement): Promise<string> {
  try {
    await navigator.clipboard.writeText(text);
    return 'Copied as Markdown.';
  } catch {
    getSelection()?.selectAllChildren(shown);
    return 'The browser kept its clipboard closed. The table is selected for you to copy.';
  }
}
