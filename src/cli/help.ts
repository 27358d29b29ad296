import { flagOf } from '../formats/options.js';
import type { Command } from './command.js';
import { FLAGS } from './flags.js';

const WIDTH = 100;
const EXIT_STATUS = 'Exit status: 0 done, 1 failure, 2 bad input, 3 valid bounds that have not converged.';

/** Terms beside their explanations, which wrap. */
function definitions(entries: [term: string, explanation: string][], termWidth: number): string[] {
  const line = new RegExp(`\\S.{0,${WIDTH - termWidth - 3}}(?= |$)`, 'g');
  return entries.flatMap(([term, explanation]) =>
    explanation.match(line)!.map((part, index) => `  ${(index ? '' : term).padEnd(termWidth)}${part}`),
  );
}

const examples = (lines: string[]) => ['Examples:', ...lines.map((line) => `  wessels ${line}`)];

export function overview(commands: Map<string, Command>): string[] {
  const entries = [...commands].map(([name, { usage, purpose }]): [string, string] => [
    `${name} ${usage}`,
    purpose,
  ]);
  return [
    'wessels solves Markov decision processes, with proved lower and upper bounds.',
    '',
    'Usage: wessels COMMAND [FLAGS]',
    ...definitions(
      [...entries, ['COMMAND --help', "List a command's flags."], ['--version', 'Print the version.']],
      Math.max(...entries.map(([term]) => term.length)) + 2,
    ),
    '',
    ...examples([...commands.values()].flatMap((command) => command.examples.slice(0, 2))),
    '',
    EXIT_STATUS,
  ];
}

export function commandHelp(name: string, command: Command): string[] {
  const groups = Object.entries(command.flags);
  const termOf = (flag: keyof typeof FLAGS) => `${flagOf(flag)} ${FLAGS[flag].value ?? ''}`;
  const termWidth = Math.max(...groups.flatMap(([, flags]) => flags.map((flag) => termOf(flag).length))) + 2;
  return [
    `Usage: wessels ${name} ${command.usage}`.trimEnd() + ' [FLAGS]',
    command.purpose,
    ...groups.flatMap(([heading, flags]) => [
      '',
      `${heading}:`,
      ...definitions(
        flags.map((flag) => [termOf(flag), FLAGS[flag].help]),
        termWidth,
      ),
    ]),
    '',
    ...examples(command.examples),
    '',
    EXIT_STATUS,
  ];
}
