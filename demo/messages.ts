// The library's messages name the command's flags. A visitor has fields instead.
import { form } from './form.js';

/** Flags that are a choice in some field, or whose field has another name. */
const CHOICES: Record<string, string> = {
  minimize: 'the direction “Minimise”',
  maximize: 'the direction “Maximise”',
  average: 'the question “Average reward”',
  reach: 'the question “Probability of reaching”',
  until: 'the question “Reward until”',
  const: '“Constants”',
  property: '“Properties”',
};

/** What stands in double quotes is the visitor's own text. */
const FLAG = /"(?:[^"\\\n]|\\.)*"|(?<![\w-])--([a-z]+(?:-[a-z]+)*)/g;

/** The message in the page's own terms. It also unfolds the fields that it names. */
export function inPageWords(message: string): string {
  return message.replace(FLAG, (text, flag?: string) => {
    if (!flag) return text;
    if (Object.hasOwn(CHOICES, flag)) return CHOICES[flag];
    const field = form.elements.namedItem(flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()));
    const label = (field as Element | null)?.closest('label');
    if (!label) return `the command's “${flag.replaceAll('-', ' ')}” option`;
    label.closest('details')?.setAttribute('open', '');
    const words = [...label.childNodes].filter((node) => node instanceof Text).map(({ data }) => data);
    return `“${words.join('').trim()}”`;
  });
}
