import { utf8 } from "../bytes.js";
import { refuse } from "../parameters.js";

const maxBytes = 16_384;
const maxDepth = 64;

export interface Token {
  /** A word is a keyword, or the name of a field or a function. A name in double quotes is `quoted`. */
  kind: "word" | "quoted" | "text" | "digits" | "mark" | "end";
  /** Without quotes and escapes. */
  text: string;
  /** Of a word in capitals, or of a mark. Otherwise it is empty. */
  name: string;
  at: number;
}

// All characters beyond ASCII are taken for letters, so that no table of Unicode is needed. A closing quote is
// optional here, so that no match backtracks into a doubled one.
const tokenText =
  /([A-Za-z_:\x80-\uffff][\w:.\x80-\uffff]*)|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|'((?:''|\\['\\]|[^'])*)('?)|"((?:""|[^"])*)("?)|<>|[<>!]=|[^ \t\r\n]/g;

/** The tokens of a filter, and what all rules of its grammar share. */
export class Tokens {
  readonly tokens: Token[];
  /** The number of tokens that have been read. */
  at = 0;
  private depth = 0;

  constructor(private readonly source: string) {
    if (utf8(source).length > maxBytes) refuse(`parameter "filter" is longer than the limit of ${maxBytes} bytes`);
    this.tokens = Array.from(source.matchAll(tokenText), (match) => this.scan(match));
    this.tokens.push({ kind: "end", text: "", name: "", at: source.length });
  }

  private scan(match: RegExpMatchArray): Token {
    const [whole, word, digits, text, closed, quoted, quotedClosed] = match;
    const token: Token = { kind: "mark", text: whole, name: "", at: match.index as number };
    if (closed === "" || quotedClosed === "") this.fail("a quote is never closed", token);
    if (word) return { ...token, kind: "word", name: word.replace(/[a-z]+/g, (letters) => letters.toUpperCase()) };
    if (digits) return { ...token, kind: "digits" };
    if (quotedClosed) return { ...token, kind: "quoted", text: quoted.replaceAll('""', '"') };
    // Two backslashes stay two, which a pattern takes for one.
    if (closed) return { ...token, kind: "text", text: text.replace(/(\\\\)|['\\]'/g, (_, pair) => pair ?? "'") };
    return { ...token, name: whole };
  }

  fail(fault: string, token = this.peek()): never {
    const position = [...this.source.slice(0, token.at)].length + 1;
    refuse(`parameter "filter" cannot be read: at character ${position}, ${fault}`);
  }

  unexpected(wanted: string): never {
    const { kind, name, text } = this.peek();
    if (/^([-+*/%^]|DIV)$/.test(name)) this.fail(`arithmetic (${text}) is not supported`);
    this.fail(`${wanted} must come, and not ${kind === "end" ? "the end" : JSON.stringify(text.slice(0, 40))}`);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** Reads a keyword or a mark, if it comes next. */
  skip(name: string): boolean {
    const found = this.peek().name === name;
    if (found) this.at++;
    return found;
  }

  expect(name: string): void {
    if (!this.skip(name)) this.unexpected(`"${name}"`);
  }

  nested<T>(read: () => T): T {
    this.depth++;
    if (this.depth > maxDepth) this.fail(`it is nested deeper than the limit of ${maxDepth} levels`);
    const result = read();
    this.depth--;
    return result;
  }

  /** Reads something in parentheses. */
  enclosed<T>(read: () => T): T {
    this.expect("(");
    const result = this.nested(read);
    this.expect(")");
    return result;
  }

  /** Reads one or more of something, with a keyword or a mark between them. */
  series<T>(between: string, read: () => T): T[] {
    const items = [read()];
    while (this.skip(between)) items.push(read());
    return items;
  }

  list<T>(read: () => T): T[] {
    return this.enclosed(() => this.series(",", read));
  }

  /** Reads a number with any signs and parentheses, as in the "( - (5))" that QGIS writes. It is never -0. */
  number(): number {
    const inner = (): number => this.number();
    if (this.skip("-")) return 0 - this.nested(inner);
    if (this.skip("+")) return this.nested(inner);
    if (this.peek().name === "(") return this.enclosed(inner);
    if (this.peek().kind !== "digits") this.unexpected("a number");
    const token = this.next();
    const value = Number(token.text);
    const tooLarge = (): never => this.fail("the number is more than a float64 can hold", token);
    if (!Number.isFinite(value)) tooLarge();
    // As in JSON, a long integer must not be rounded to a value that it is not.
    const integer = /^\d+$/.test(token.text) ? BigInt(token.text) : undefined;
    if (integer !== undefined && integer !== BigInt(value) && `${integer}` !== `${value}`) tooLarge();
    return value;
  }
}
