// What the page and its worker say to each other.
import type { BackendName, Method, Progress, Result } from 'wessels';
import type { ResultFormat } from 'wessels/formats';
import type { Sheet } from '../src/presentation/sheet.js';
import type { ModelName } from './catalog.js';

/** The form's fields that apply and are not empty. */
export type Settings = { model: ModelName; backend: BackendName | 'auto'; method: Method } & Partial<
  Record<string, string>
>;

export interface Question {
  settings: Settings;
  files: File[];
  policyFile?: File;
}

/** One property of a PRISM model, at its initial state. */
export interface PropertyLine {
  name: string;
  /** Its value and both bounds in words, or why it has none. */
  cells: string[];
  canBeDrawn: boolean;
}

/** What was done. Properties that the graph alone decides need no backend. */
export interface Work
  extends
    Pick<Result, 'status' | 'sweeps' | 'elapsedMs' | 'notices'>,
    Partial<Pick<Result, 'backend' | 'adapter'>> {
  stateCount: number;
}

export interface Picture {
  question?: string;
  sheet: Sheet;
}

/** A solve, as much of it as the page shows. */
export interface Answer extends Work {
  software: boolean;
  /** The widest that the bounds of any state, or of any property, are apart. */
  gap: number;
  properties?: PropertyLine[];
  /** The picture, and the property that it is of. */
  picture?: Picture;
  drawn: number;
}

/** One backend's part in a race. */
export type Lap = { backend: BackendName } & (
  | { problem: string }
  | (Pick<Answer, 'status' | 'elapsedMs' | 'adapter' | 'software'> & {
      /** Whether, in every state, its bounds meet those of all backends before it. */
      overlaps: boolean;
    })
);

/** Each task: what it is given, what it reports on the way, and what it returns. */
export interface Tasks {
  solve: { input: Question; report: Progress; output: Answer };
  draw: { input: number; report: never; output: Picture };
  race: { input: Question; report: Lap; output: void };
  /** The table to paste, as far as it has got. */
  bench: { input: void; report: string; output: string };
  download: { input: ResultFormat | 'html'; report: never; output: Blob };
}

export type Request = { id: number } & ({ task: keyof Tasks; input: unknown } | { task: 'cancel' });
export type Reply = { id: number } & ({ report: unknown } | { output: unknown } | { error: string });
