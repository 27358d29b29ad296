/** The part of the library that is used. It has no types of its own. */
declare module 'saxen' {
  type Decode = (text: string) => string;

  export class Parser {
    on(
      event: 'openTag',
      visit: (name: string, attributes: () => Record<string, string>, decode: Decode) => void,
    ): this;
    on(event: 'closeTag' | 'cdata', visit: (text: string) => void): this;
    on(event: 'text', visit: (text: string, decode: Decode) => void): this;
    on(event: 'error' | 'warn', visit: (error: Error) => void): this;
    write(text: string): this;
    end(): void;
  }
}
