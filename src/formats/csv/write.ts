import type { Name } from '../../model/model.js';
import { actionNames, distinctActions } from '../actions.js';
import { IdTable } from '../ids.js';
import { encodeText, toStream } from '../io/streams.js';
import { loopNotice, rewardNames, settingsNotice, type Exported } from '../output/exported.js';
import { rowRewards } from '../rewards.js';
import { escaped, nameCell, nameIn } from './cells.js';

/** The names as the reader will see them: without outer spaces, and "1.0" as 1. */
function asRead(names: ArrayLike<Name>): Name[] {
  const ids = new IdTable(nameIn);
  const cellOf = (name: Name) => escaped(String(name).replace(/\r\n?/g, '\n'));
  return Array.from(names, (name) => (Number.isInteger(name) ? name : ids.nameOf(ids.codeOf(cellOf(name)))));
}

function stateNames({ states }: Exported, notices: string[]): Name[] | undefined {
  const names = states && asRead(states);
  if (!names || (new Set(names).size === names.length && !names.includes(''))) return names;
  notices.push('CSV cannot tell the names of the states apart, so they are numbered from 0.');
  return undefined;
}

/** The terminal states that no transition mentions, and that a table of transitions would lose. */
function isolatedStates({ stateCount, stateOffsets, targets }: Exported): Uint8Array {
  const isolated = new Uint8Array(stateCount).map((_, state) =>
    Number(stateOffsets[state] === stateOffsets[state + 1]),
  );
  for (let t = 0; t < targets.length; t++) isolated[targets[t]] = 0;
  return isolated;
}

function lostAnnotations({ labels = {}, variables = {}, initialStates }: Exported): string[] {
  const lost = [
    Object.keys(labels).length && 'labels',
    Object.keys(variables).length && 'state variables',
    initialStates?.length && 'initial states',
  ].filter(Boolean);
  return lost.length ? [`CSV cannot hold the ${lost.join(', ')}.`] : [];
}

/** CRAAM's header, which other tools read too. Several rewards are called "reward:name". */
function header(model: Exported): string {
  const names = rewardNames(model, (name) => name.replace(/^[^\p{L}\p{N}_]/u, '_$&').trim());
  const titles = names.map((name, i) => {
    const kind = model.rewards[i].isCost && model.minimize ? 'cost' : 'reward';
    return nameCell(names.length > 1 ? `${kind}:${name}` : kind);
  });
  return `${['idstatefrom', 'idaction', 'idstateto', 'probability', ...titles].join(',')}\n`;
}

function* lines(model: Exported, states: Name[] | undefined, isolated: Uint8Array): Generator<string> {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities } = model;
  const given = model.actions && asRead(model.actions);
  const actions =
    given &&
    distinctActions(
      stateOffsets,
      actionNames(stateOffsets, (row) => (given[row] === '' ? undefined : given[row])),
    );
  const cells = states?.map(nameCell);
  const rewards = model.rewards.map((reward) => rowRewards(model, reward));
  yield header(model);
  for (let state = 0; state < stateCount; state++) {
    const from = cells?.[state] ?? state;
    if (isolated[state]) yield `${from},0,${from},1${',0'.repeat(rewards.length)}\n`;
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      const start = `${from},${nameCell(actions?.[row] ?? row - stateOffsets[state])},`;
      // Only a forbidden action has no transitions.
      if (rowOffsets[row] === rowOffsets[row + 1])
        yield `${start}${from},1,${rewards.map(({ rows }) => rows[row])}\n`;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        let line = `${start}${cells?.[targets[t]] ?? targets[t]},${probabilities[t]}`;
        for (const { rows, transitions } of rewards) line += `,${rows[row] + (transitions?.[t] ?? 0)}`;
        yield `${line}\n`;
      }
    }
  }
}

export function write(model: Exported, notices: string[]): ReadableStream<Uint8Array> {
  const isolated = isolatedStates(model);
  const loops = isolated.reduce((count, mark) => count + mark, 0);
  notices.push(...settingsNotice('CSV', model), ...lostAnnotations(model), ...loopNotice('CSV', loops));
  return toStream(encodeText(lines(model, stateNames(model, notices), isolated)));
}
