// A result as one page that needs nothing else. The answer is plain HTML; a script draws the rest.
import plotStyle from 'uplot/dist/uPlot.min.css?raw';
import {
  actionName,
  stateName,
  type Bounded,
  type Caption,
  type Described,
  type Findings,
} from '../presentation/findings.js';
import { gapSentence, lowerText, provedText, upperText, widestGap } from '../presentation/numbers.js';
import { sheetOf } from '../presentation/sheet.js';
import { shownStates } from '../presentation/shown-states.js';
import theme from '../presentation/views/theme.css?raw';
import viewStyle from '../presentation/views/views.css?raw';
import { ENDINGS, quantityText, questionText, sizeOf, sizeText } from '../presentation/words.js';
// oxlint-disable-next-line import/default -- the build supplies it
import script from './main.ts?script';
import { packSheet } from './packing.js';
import reportStyle from './report.css?raw';

/** A map of 200 by 200, in a file small enough to mail. */
const MOST_STATES = 40_000;
/** The page can fetch nothing, whatever it holds. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

const escaped = (text: unknown) => String(text).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

/** A result knows its criterion, but not the sets or the horizon that went with it. */
function usualQuestion(model: Described, { criterion, optimum }: Findings): string {
  const text = questionText(model, {
    reach: criterion === 'reach' ? 'the target' : undefined,
    until: criterion === 'until' ? 'the target' : undefined,
    average: criterion === 'average',
    policy: optimum && 'the given policy',
  });
  return criterion === 'horizon' ? `${text}, over a finite horizon` : text;
}

function answerList(model: Described, findings: Findings): string {
  const [{ index, mark }] = shownStates(model, 1);
  const entry = (term: string, fact: unknown, note = '') =>
    `<div><dt>${escaped(term)}</dt><dd>${escaped(fact)}<small>${escaped(note)}</small></dd></div>`;
  const bounded = (term: string, { lower: { [index]: low }, upper: { [index]: high } }: Bounded) =>
    entry(
      term,
      provedText(low, high),
      low === high ? 'exactly' : `from ${lowerText(low)} to ${upperText(high)}`,
    );
  const { optimum, loss } = findings;
  return [
    bounded(
      `${quantityText(model, findings.criterion)} from state ${stateName(model, index)}${mark}`,
      findings,
    ),
    entry('Action there', actionName(model, index, findings.policy[index]) ?? 'none'),
    optimum ? bounded('Optimum', optimum) : '',
    loss ? bounded('Loss against it', loss) : '',
  ].join('');
}

export async function reportPage(model: Described, findings: Findings, caption: Caption): Promise<string> {
  const { title = 'wessels report', question = usualQuestion(model, findings) } = caption;
  const { status, notices = [] } = findings;
  const ending =
    status && Object.hasOwn(ENDINGS, status) ? `${ENDINGS[status as keyof typeof ENDINGS]}. ` : '';
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)}</title>
<link rel="icon" href="data:,">
<style>${plotStyle}${theme}${viewStyle}${reportStyle}</style>
<header>
<h1>${escaped(title)}</h1>
<h2>${escaped(question)}</h2>
<p class="quiet">${sizeText(sizeOf(model))}</p>
</header>
<section class="card" aria-label="Answer" data-state="${status === 'converged' ? status : 'stopped'}">
<dl class="answer">${answerList(model, findings)}</dl>
<p class="status">${ending}${gapSentence(widestGap(findings))}</p>
<ul class="notices">${notices.map((notice) => `<li>${escaped(notice)}</li>`).join('')}</ul>
</section>
<main id="view" class="card view"><p class="quiet">The pictures and the table need JavaScript.</p></main>
<footer class="quiet">Solved by wessels. Values show only digits that are proved, and ? if there is none.</footer>
<script id="sheet" type="text/plain">${await packSheet(sheetOf(model, findings, MOST_STATES))}</script>
<script>${script.replace(/<(?=\/script|!--)/gi, '\\x3c')}</script>
</html>
`;
}
