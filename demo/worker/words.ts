import { isSoftware } from '../../src/backends/software.js';

export function hardwareOf({ adapter = '' }: { adapter?: string }): { adapter: string; software: boolean } {
  return { adapter, software: isSoftware(adapter) };
}

export function wordsOf(error: unknown): string {
  if (error instanceof RangeError)
    return `This browser has too little memory for that size (${error.message}).`;
  return error instanceof Error ? error.message : String(error);
}
