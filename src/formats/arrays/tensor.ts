/** Takes an entry and its indices, of which those beyond the array's dimensions are 0. */
export type Visit = (value: number, i: number, j: number, k: number) => void;

/** An array of up to three dimensions, dense or sparse, that is read only when asked. */
export interface Tensor {
  name: string;
  /** The file and member, for messages. */
  place: string;
  shape: number[];
  isSparse?: boolean;
  /** The order of the axes where the array's own form shows it, or else the habit of its format. */
  axes?: { order: 'sta'; isSure: boolean };
  /** Why it cannot be read as numbers, if it cannot. */
  problem?: string;
  /** Visits the entries other than 0. A sparse array may repeat an index: those entries add up. */
  each(visit: Visit): Promise<void>;
  /** All entries of a dense array, with the last index running fastest. */
  numbers?(): Promise<Float64Array>;
}

export function product(sizes: number[]): number {
  return sizes.reduce((a, b) => a * b, 1);
}

export function shapeText({ shape }: Tensor): string {
  return `(${shape.join(', ')})`;
}
