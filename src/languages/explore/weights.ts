import { isNearOne, NOTICE_ABOVE } from '../../model/row-rules.js';
import { sumError, sumRange, UNIT } from '../../rounding.js';
import { NO_ENTRY, type Amount, type CompiledCommand, type Program } from '../compile/program.js';
import { SourceError } from '../place.js';

export function amountOf(program: Program, { entry, value }: Amount): number {
  return entry === NO_ENTRY ? value : program.run(entry);
}

/** A command's probabilities or rates in the state at hand. */
export class Weights {
  readonly command: CompiledCommand;
  readonly values: Float64Array;
  readonly updates: Int32Array;
  private readonly roundings: number;
  /** The sum that was furthest from 1, among those that deserve a notice. */
  oddSum = 1;
  private readonly isConstant: boolean;
  /** The state for which the values hold. */
  private state = -1;

  constructor(command: CompiledCommand) {
    const { amounts, rate, needsSum } = command;
    this.command = command;
    this.updates = command.updates;
    this.values = new Float64Array(amounts.length);
    this.isConstant = amounts.every(({ entry }) => entry === NO_ENTRY) && (!rate || rate.entry === NO_ENTRY);
    const isSure = this.isConstant && !rate && !command.isTimed && amounts.length === 1;
    // Dividing by the sum adds the error of its terms, that of adding them, and its own. A rate adds itself and a product.
    this.roundings = isSure
      ? 0
      : 1 + (needsSum ? 2 + Math.ceil(sumError(amounts.length) / UNIT) : 0) + (rate ? 2 : 0);
  }

  /** Brings the values up to date, and returns the roundings by which each may be off. */
  update(program: Program, state: number): number {
    if (this.state !== state && (this.state < 0 || !this.isConstant)) this.evaluate(program);
    this.state = state;
    return this.roundings;
  }

  private evaluate(program: Program): void {
    const { values, command } = this;
    const { amounts, rate, needsSum, place } = command;
    const factor = rate ? amountOf(program, rate) : 1;
    if (factor < 0) throw new SourceError(place, `a rate must not be negative, found ${factor}`);
    // Converted files divide each probability by the rate, which has no meaning where that is 0.
    if (factor === 0) return void values.fill(0);
    for (let i = 0; i < values.length; i++) {
      values[i] = amountOf(program, amounts[i]);
      if (values[i] >= 0) continue;
      throw new SourceError(
        place,
        `a ${command.isTimed && !rate ? 'rate' : 'probability'} must not be negative, found ${values[i]}`,
      );
    }
    const sum = needsSum ? sumRange(values, 0, values.length) : 1;
    if (!isNearOne(sum, values.length))
      throw new SourceError(place, `the probabilities sum to ${Number(sum.toPrecision(12))}, not to 1`);
    if (Math.abs(sum - 1) > Math.max(NOTICE_ABOVE, Math.abs(this.oddSum - 1))) this.oddSum = sum;
    // What would underflow must not become 0 unnoticed. A row refuses it.
    for (let i = 0; i < values.length; i++)
      if (values[i]) values[i] = (values[i] / sum) * factor || Number.MIN_VALUE;
  }
}
