import { show } from '../../check.js';
import { product, type Tensor, type Visit } from '../arrays/tensor.js';
import type { Elements, Heading } from './elements.js';

type Each = (visit: Visit) => void;

/** A struct of structs is opened this deep. */
const DEEPEST = 3;

function denseEntries(elements: Elements, { shape }: Heading): Each {
  const [rows, columns] = shape;
  const values = elements.numbers(0);
  if (values.length !== product(shape)) elements.fail();
  return (visit) => {
    for (let at = 0; at < values.length; at++) {
      const value = values.at(at);
      if (value !== 0)
        visit(value, at % rows, Math.floor(at / rows) % columns, Math.floor(at / (rows * columns)));
    }
  };
}

/** Compressed sparse columns. */
function sparseEntries(elements: Elements, { shape: [rows, columns], isLogical }: Heading): Each {
  const [indices, offsets] = [elements.numbers(0), elements.numbers(columns + 1)];
  const count = offsets.at(columns);
  // MATLAB calls the bytes of a logical matrix doubles, but they are all 1 anyway.
  const values = isLogical ? { at: () => 1 } : elements.numbers(count);
  if (offsets.at(0) !== 0 || !(count <= indices.length)) elements.fail();
  return (visit) => {
    for (let column = 0, at = 0; column < columns; column++) {
      const end = offsets.at(column + 1);
      if (!(end >= at && end <= count)) elements.fail();
      for (; at < end; at++) {
        const row = indices.at(at);
        if (!(Number.isInteger(row) && row >= 0 && row < rows)) elements.fail();
        if (values.at(at) !== 0) visit(values.at(at), row, column, 0);
      }
    }
  };
}

function entriesOf(elements: Elements, heading: Heading): Each | undefined {
  if (heading.isComplex) return undefined;
  if (heading.kind === 'dense') return denseEntries(elements, heading);
  return heading.kind === 'sparse' && heading.shape.length === 2
    ? sparseEntries(elements, heading)
    : undefined;
}

/** A cell for each action, as one array whose last axis is the action. */
function cellEntries(elements: Elements, { shape }: Heading): { each: Each; shape: number[] } | undefined {
  const cells: Each[] = [];
  let common: number[] | undefined;
  if (shape.filter((size) => size !== 1).length > 1) return undefined;
  for (let k = 0; k < product(shape); k++) {
    const cell = elements.matrix();
    const heading = cell.heading();
    const each = entriesOf(cell, heading);
    if (!each || heading.shape.length > 2 || String((common ??= heading.shape)) !== String(heading.shape))
      return undefined;
    cells.push(each);
  }
  if (!common) return undefined;
  const areVectors = common.includes(1) && product(common) > 1;
  return {
    shape: [...(areVectors ? [product(common)] : common), cells.length],
    each: (visit) =>
      cells.forEach((each, k) =>
        each((value, i, j) => (areVectors ? visit(value, i + j, k, 0) : visit(value, i, j, k))),
      ),
  };
}

function fieldsOf(file: string, elements: Elements, depth: number): Tensor[] {
  const length = elements.numbers(1).at(0);
  const names = elements.next().bytes;
  const tensors: Tensor[] = [];
  if (!(length >= 1) && names.length) elements.fail();
  for (let at = 0; at < names.length; at += length) {
    const name = new TextDecoder().decode(names.subarray(at, at + length)).replace(/\0.*/s, '');
    tensors.push(...tensorsOf(file, elements.matrix(), name, depth + 1));
  }
  return tensors;
}

/** A variable as an array, or a struct as its fields. */
export function tensorsOf(file: string, elements: Elements, field?: string, depth = 0): Tensor[] {
  const heading = elements.heading();
  const { kind, shape } = heading;
  const name = field ?? heading.name;
  // A variable with no name holds the insides of objects.
  if (!name) return [];
  if (kind === 'struct' && product(shape) === 1 && depth < DEEPEST) return fieldsOf(file, elements, depth);
  const about = { name, place: `${file}, variable ${show(name)}` };
  const cells = kind === 'cell' ? cellEntries(elements, heading) : undefined;
  if (cells)
    return [
      {
        ...about,
        shape: cells.shape,
        axes: { order: 'sta', isSure: true },
        each: async (visit) => cells.each(visit),
      },
    ];
  const each = entriesOf(elements, heading);
  if (!each) {
    const problem =
      'expected real numbers: an array, a sparse matrix, or a row of cells with matrices of one size';
    return [{ ...about, shape: [], problem, each: async () => {} }];
  }
  // MATLAB has no vectors or scalars, only narrow matrices.
  if (shape.length === 2 && shape.includes(1)) {
    const length = product(shape);
    const numbers = async () => {
      const values = new Float64Array(length);
      each((value, i, j) => (values[i + j] = value));
      return values;
    };
    const vector = { shape: length === 1 ? [] : [length], numbers: kind === 'dense' ? numbers : undefined };
    return [{ ...about, ...vector, each: async (visit) => each((value, i, j) => visit(value, i + j, 0, 0)) }];
  }
  return [
    {
      ...about,
      shape,
      axes: { order: 'sta', isSure: false },
      isSparse: kind === 'sparse',
      each: async (visit) => each(visit),
    },
  ];
}
