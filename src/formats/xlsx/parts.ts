// oxlint-disable-next-line typescript/triple-slash-reference -- an ambient module cannot be imported
/// <reference path="./saxen.d.ts" />
import { Parser } from 'saxen';
import { refusal, type Source } from '../io/source.js';
import { zipMembers } from '../io/zip.js';

/** Names come without their namespace prefixes, which writers choose freely. */
export interface Visitor {
  open?(tag: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(tag: string): void;
}

/** A cell holds at most 32,767 characters, and a tag far fewer. The parser keeps what is unfinished. */
const LONGEST_TOKEN = 2 ** 20;
/** The formats nest about ten deep. The parser keeps every open tag. */
const DEEPEST = 100;

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** The XML files inside a workbook. */
export class Parts {
  private readonly source: Source;
  private readonly members: Awaited<ReturnType<typeof zipMembers>>;

  private constructor(source: Source, members: Parts['members']) {
    this.source = source;
    this.members = members;
  }

  static async of(source: Source): Promise<Parts> {
    return new Parts(source, await zipMembers(source));
  }

  fail(problem: string, cause?: unknown): never {
    throw refusal(this.source.name, problem, cause);
  }

  /** Streams a part through the visitor. */
  async walk(path: string, visitor: Visitor): Promise<void> {
    const member = this.members.find(
      ({ name }) => name.replaceAll('\\', '/').toLowerCase() === path.toLowerCase(),
    );
    if (!member) this.fail(`the workbook has no ${path}; save it as .xlsx`);
    const damaged = (cause?: unknown) => this.fail(`the workbook's ${path} is damaged`, cause);
    let [waiting, depth] = [0, 0];
    const parser = new Parser()
      .on('openTag', (name, attributes, decode) => {
        waiting = 0;
        if (++depth > DEEPEST) damaged();
        visitor.open?.(localName(name), (wanted) => {
          const all = attributes();
          const value = all[wanted] ?? all[Object.keys(all).find((key) => localName(key) === wanted) ?? ''];
          return value === undefined ? value : decode(value);
        });
      })
      .on('closeTag', (name) => (depth--, visitor.close?.(localName(name))))
      .on('text', (text, decode) => visitor.text?.(decode(text)))
      .on('cdata', (text) => visitor.text?.(text))
      .on('error', damaged)
      .on('warn', damaged);
    const decoder = new TextDecoder();
    for await (const chunk of member.chunks()) {
      this.source.checkStop();
      if (waiting > LONGEST_TOKEN) damaged();
      waiting += chunk.length;
      parser.write(decoder.decode(chunk, { stream: true }));
    }
    parser.end();
  }

  /** The parts that a part refers to, by their ids. Each has the last word of its type. */
  async relations(path: string): Promise<Map<string, { type: string; path: string }>> {
    const folder = path.slice(0, path.lastIndexOf('/') + 1);
    const found = new Map<string, { type: string; path: string }>();
    await this.walk(`${folder}_rels/${path.slice(folder.length)}.rels`, {
      open(tag, attribute) {
        if (tag !== 'Relationship') return;
        const target = attribute('Target') ?? '';
        const type = attribute('Type')?.split('/').at(-1) ?? '';
        found.set(attribute('Id') ?? '', {
          type,
          path: target[0] === '/' ? target.slice(1) : folder + target,
        });
      },
    });
    return found;
  }
}

/** Gathers the text of a string, which may come in runs, without its phonetic guide. */
export class RichText {
  private value = '';
  private isInside = false;
  private isGuide = false;

  mark(tag: string, isOpen: boolean): void {
    if (tag === 't' || tag === 'v') this.isInside = isOpen;
    if (tag === 'rPh') this.isGuide = isOpen;
  }

  add(text: string): void {
    if (this.isInside && !this.isGuide) this.value += text;
  }

  /** Returns the text so far, and starts again. */
  take(): string {
    const text = this.value.replace(/_x([\da-f]{4})_/gi, (_, code) =>
      String.fromCharCode(parseInt(code, 16)),
    );
    this.value = '';
    return text;
  }
}
