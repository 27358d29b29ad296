import type { Writable } from 'node:stream';
import { reasonOf } from './file-errors.js';

/** The two outputs of a process. */
export interface Streams {
  stdout: Writable;
  stderr: Writable & { isTTY?: boolean; columns?: number };
}

/** Controls, line breaks and the marks that reorder text: with them a name could rewrite the screen. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const ERASE_LINE = '\r\x1b[K';

export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

const paragraph = (lines: string[]) => lines.map((line) => `${printable(line)}\n`).join('');

/** All that the command shows goes through here: answers to stdout, and everything else to stderr. */
export class Terminal {
  private readonly streams: Streams;
  private hasStatus = false;

  constructor(streams: Streams) {
    this.streams = streams;
    // A failed write also reaches its own callback. Without a listener it would end the process with a stack trace.
    for (const stream of [streams.stdout, streams.stderr]) stream.on('error', () => {});
  }

  get isLive(): boolean {
    return this.streams.stderr.isTTY === true && process.env.TERM !== 'dumb';
  }

  print(lines: string[]): Promise<void> {
    return this.send([paragraph(lines)]);
  }

  /** Writes to stdout as it stands. A reader that has had enough, as `head` does, is no failure. */
  async send(chunks: Iterable<string> | AsyncIterable<Uint8Array>): Promise<void> {
    this.clearStatus();
    for await (const chunk of chunks) {
      const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
        this.streams.stdout.write(chunk, resolve),
      );
      if (error?.code === 'EPIPE') return;
      if (error) throw new Error(`Cannot write to standard output: ${reasonOf(error)}.`);
    }
  }

  warn(lines: string[]): void {
    this.clearStatus();
    this.streams.stderr.write(paragraph(lines));
  }

  note(notices: readonly string[]): void {
    this.warn(notices.map((notice) => `Note: ${notice}`));
  }

  /** Shows a line that the next output replaces. Only a live terminal gets it. */
  status(line: string): void {
    if (!this.isLive) return;
    const { stderr } = this.streams;
    // A line that wraps could not be erased.
    stderr.write(ERASE_LINE + printable(line).slice(0, stderr.columns ? stderr.columns - 1 : undefined));
    this.hasStatus = true;
  }

  private clearStatus(): void {
    if (this.hasStatus) this.streams.stderr.write(ERASE_LINE);
    this.hasStatus = false;
  }
}
