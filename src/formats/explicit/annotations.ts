import { show } from '../../check.js';
import type { Growable } from '../../model/builders/growable.js';
import type { Line } from '../io/lines.js';
import { parseVariable } from '../io/numbers.js';
import type { LabelSets } from '../labels.js';
import { stateIn, type Section } from './section.js';

/** `0="init" 1="goal"`, then `state: 0 1`. */
export function prismLabels(stateCount: number, labels: LabelSets): Section {
  let declared: Map<number, Growable<Uint32Array>> | undefined;
  return {
    read(line: Line) {
      if (!declared) {
        const between = line.split(line.rest(), /(?<!\d)\d+="[^"]*"/);
        if (between.length < 2 || between.some((text) => text.trim()))
          line.expected('labels such as 0="init" 1="goal"');
        const pairs = [...line.rest().matchAll(/(\d+)="([^"]*)"/g)];
        declared = new Map(pairs.map(([, index, name]) => [Number(index), labels.declare(name)]));
        if (declared.size < pairs.length) line.fail('two labels have the same number');
        return;
      }
      const state = stateIn(line, stateCount);
      if (!line.take(':')) line.expected('a colon');
      while (!line.done) {
        const index = line.index('the number of a label');
        (declared.get(index) ?? line.fail(`label ${index} is not declared`)).push(state);
      }
    },
    end: (line) => void (declared ?? line.fail('the labels are not declared')),
  };
}

/** Names up to `#END`, then `state name name`. */
export function stormLabels(stateCount: number, labels: LabelSets): Section {
  let isDeclaring = true;
  return {
    read(line: Line) {
      const state = isDeclaring ? 0 : stateIn(line, stateCount);
      while (!line.done) {
        const name = line.word();
        if (name === '#END') isDeclaring = false;
        else if (isDeclaring) labels.declare(name);
        else (labels.get(name) ?? line.fail(`the label ${show(name)} is not declared`)).push(state);
      }
    },
    end: (line) => void (isDeclaring && line.fail('#END is missing after the names of the labels')),
  };
}

function tuple(line: Line, example: string): string[] {
  if (!line.take('(')) line.expected(example);
  const inside = line.until(')');
  line.expectEnd();
  return inside.trim() ? line.split(inside, ',').map((item) => item.trim()) : [];
}

/** `(x,done)`, then `state:(3,false)`. */
export function stateVariables(stateCount: number, variables: Map<string, Float64Array>): Section {
  let columns: Float64Array[] | undefined;
  const seen = new Uint8Array(stateCount);
  return {
    read(line: Line) {
      if (!columns) {
        const names = tuple(line, 'the names of the variables, such as (x,y)');
        columns = names.map((name) => {
          if (variables.has(name)) line.fail(`the variable ${show(name)} is declared twice`);
          return variables.set(name, new Float64Array(stateCount)).get(name)!;
        });
        return;
      }
      const state = stateIn(line, stateCount);
      if (!line.take(':')) line.expected('a colon');
      const values = tuple(line, 'values in brackets');
      if (values.length !== columns.length)
        line.fail(`expected ${columns.length} values, found ${values.length}`);
      for (let i = 0; i < values.length; i++) {
        columns[i][state] = parseVariable(values[i]);
        if (Number.isNaN(columns[i][state])) line.expected('a number, true or false', values[i]);
      }
      if (seen[state]++) line.fail(`an earlier line gives the values of state ${state} already`);
    },
    end(line) {
      if (seen.includes(0)) line.fail(`state ${seen.indexOf(0)} has no values, so the file may be cut short`);
    },
  };
}
