// What the summary, the output files, the report and the demo are made from.
import type { Annotations, Name, Rows } from '../model/model.js';

/** A number with proved bounds. */
export interface Interval {
  /** The midpoint of the bounds. */
  value: number;
  lower: number;
  upper: number;
}

/** Numbers with proved bounds. */
export interface Bounded {
  values: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export type Measure = 'share' | 'visits' | 'discounted-visits';

/** A result of `solve`, `evaluatePolicy` or `comparePolicy`, with whatever else has been computed for it. */
export interface Findings extends Bounded {
  policy: Int32Array;
  relativeValues?: Float64Array;
  stagePolicies?: Int32Array[];
  status?: string;
  criterion?: string;
  notices?: string[];
  /** What `occupancy` returned for this policy. */
  occupancy?: Bounded & { status: string; measure: Measure; labels: Record<string, Interval> };
  /** What `actionValues` or `compareActions` returned. */
  actionValues?: Bounded & { verdicts: string[] };
  optimum?: Bounded & { policy: Int32Array };
  loss?: Bounded;
  changes?: { state: unknown; action: unknown; better: unknown; gain: Interval; occupancy: Interval }[];
}

/** A model, as far as it can be shown. A formula model has no rows and no names. */
export interface Described extends Annotations<unknown, unknown>, Partial<Rows> {
  readonly stateCount: number;
  readonly minimize?: boolean;
  readonly discount?: number;
}

/** What a report is headed with. */
export interface Caption {
  /** What the model is called. */
  title?: string;
  /** What was asked, in words. Default: as much of it as the result shows. */
  question?: string;
}

/** Any value as a name in a file. One that is neither a number nor a string, such as a tuple, is written as JSON. */
export function nameOfValue(value: unknown): Name {
  if (typeof value === 'string' || Number.isFinite(value)) return value as Name;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function stateName({ states }: Described, state: number): Name {
  return states ? nameOfValue(states[state]) : state;
}

/** The name of a state's action of this index; null for −1. */
export function actionName({ actions, stateOffsets }: Described, state: number, choice: number): Name | null {
  if (choice < 0) return null;
  return actions && stateOffsets ? nameOfValue(actions[stateOffsets[state] + choice]) : choice;
}
