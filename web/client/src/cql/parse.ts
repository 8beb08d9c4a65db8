import { parseTime } from "../time.js";
import {
  And,
  AtLeast,
  AtMost,
  Equal,
  type Filter,
  Greater,
  join,
  Less,
  Like,
  Null,
  NullGeometry,
  negated,
  Or,
  Unequal,
} from "./filter.js";
import { fold } from "./fold.js";
import { geometryName, readSpatialTest } from "./geometry.js";
import { booleanKey, compareKeys, floatKey, type Key, TextKey, textKey, timeKey } from "./key.js";
import { readPattern } from "./like.js";
import { type Token, Tokens } from "./tokens.js";

/** Each comparison, and the same with its sides exchanged. */
const comparisons = new Map([
  ["=", [Equal, Equal]],
  ["<>", [Unequal, Unequal]],
  ["!=", [Unequal, Unequal]],
  ["<", [Less, Greater]],
  [">", [Greater, Less]],
  ["<=", [AtMost, AtLeast]],
  [">=", [AtLeast, AtMost]],
]);
const operators = ["NOT", "LIKE", "ILIKE", "BETWEEN", "IN", "IS"];

/** A value, or without a key a field, whose name is the token's text. */
interface Operand {
  token: Token;
  key?: Key;
  /** Whether it stands in CASEI. */
  folded?: boolean;
}

/** Reads CQL2 text, or throws a TypeError that gives the position of the fault. */
export function parseFilter(source: string): Filter {
  const t = new Tokens(source);
  const filter = readDisjunction(t);
  if (t.peek().kind !== "end") t.unexpected("AND, OR or the end");
  return filter;
}

function readDisjunction(t: Tokens): Filter {
  const alternatives = t.series("OR", () => t.series("AND", () => readFactor(t)));
  const conjunctions = alternatives.map((factors) => join(And, factors));
  return join(Or, conjunctions);
}

function readFactor(t: Tokens): Filter {
  const { name } = t.peek();
  if (t.skip("NOT")) return negated(t.nested(() => readFactor(t)));
  if ((name === "S_INTERSECTS" || name === "S_DISJOINT") && t.peek(1).name === "(") return readSpatialTest(t);
  if (!["(", "TRUE", "FALSE"].includes(name) || isOperand(t)) return readTest(t);
  if (name === "(") return t.enclosed(() => readDisjunction(t));
  t.next();
  return join(name === "TRUE" ? And : Or, []);
}

/** Whether an operator follows the next token, or the parenthesis that closes it. That tells (a) = 1 from (a = 1). */
function isOperand(t: Tokens): boolean {
  let open = 0;
  for (let i = 0; t.peek(i).kind !== "end"; i++) {
    if (t.peek(i).name === "(") open++;
    if (t.peek(i).name === ")") open--;
    const after = t.peek(i + 1).name;
    if (open === 0) return comparisons.has(after) || operators.includes(after);
  }
  return false;
}

/** Reads an operand, an operator and what that takes. */
function readTest(t: Tokens): Filter {
  const left = readOperand(t);
  const [op, mirrored] = comparisons.get(t.peek().name) ?? [];
  if (op !== undefined) {
    t.next();
    const right = readOperand(t);
    return left.key ? compare(t, mirrored, right, left) : compare(t, op, left, right);
  }
  const is = t.skip("IS");
  const not = t.skip("NOT");
  const test = is ? readNullTest(t, left) : readAdvancedTest(t, left);
  return not ? negated(test) : test;
}

function readNullTest(t: Tokens, operand: Operand): Filter {
  t.expect("NULL");
  const field = fieldOf(t, operand);
  return field === geometryName ? { op: NullGeometry, spatial: true } : { op: Null, field };
}

function readAdvancedTest(t: Tokens, left: Operand): Filter {
  const against = (op: number): Filter => compare(t, op, left, readOperand(t));
  if (t.skip("LIKE")) return like(t, left, readOperand(t));
  if (t.skip("ILIKE")) {
    const right = readOperand(t);
    return like(t, caseless(t, left), caseless(t, right));
  }
  if (t.skip("BETWEEN")) {
    const low = against(AtLeast);
    t.expect("AND");
    return join(And, [low, against(AtMost)]);
  }
  if (!t.skip("IN")) t.unexpected("a comparison, LIKE, BETWEEN, IN or IS NULL");
  const equalities = t.list(() => against(Equal));
  return join(Or, equalities);
}

function fieldOf(t: Tokens, { token, key }: Operand): string {
  if (key) t.fail("a field must be tested, and not a value", token);
  return token.text;
}

function compare(t: Tokens, op: number, left: Operand, { token, key, folded }: Operand): Filter {
  const field = fieldOf(t, left);
  if (!key) t.fail("comparing two fields is not supported; text takes single quotes", token);
  // With CASEI on one side only, a test would seem to ignore case, and not do so.
  const isFolded = left.folded && key[0] === TextKey && compareKeys(fold(key), key) === 0;
  if (left.folded !== folded && !isFolded) t.fail("CASEI must be on both sides", token);
  return { op, field, folded: left.folded, key };
}

function like(t: Tokens, left: Operand, right: Operand): Filter {
  const test = compare(t, Like, left, right);
  if (right.key?.[0] !== TextKey) t.fail("LIKE takes text in single quotes", right.token);
  return { ...test, pattern: readPattern(right.key) };
}

function caseless(t: Tokens, { token, key }: Operand): Operand {
  if (key && key[0] !== TextKey) t.fail("only text has a case", token);
  return { token, key: key && fold(key), folded: true };
}

function readOperand(t: Tokens): Operand {
  const token = t.peek();
  const { kind, name, text } = token;
  if (name === "(") return t.enclosed(() => readOperand(t));
  if (name === "-" || name === "+" || kind === "digits") return { token, key: floatKey(t.number()) };
  if (name === "NULL") t.fail("nothing compares with NULL: write IS NULL or IS NOT NULL");
  if (kind === "mark" || kind === "end" || ["AND", "OR", ...operators].includes(name))
    t.unexpected("a field or a value");
  t.next();
  if (name === "TRUE" || name === "FALSE") return { token, key: booleanKey(name === "TRUE") };
  if (kind === "text") return { token, key: textKey(text) };
  return kind === "word" && t.peek().name === "(" ? readCall(t, token) : { token };
}

function readCall(t: Tokens, called: Token): Operand {
  const { name } = called;
  if (name === "CASEI") {
    const argument = t.enclosed(() => readOperand(t));
    return caseless(t, argument);
  }
  if (name !== "DATE" && name !== "TIMESTAMP") t.fail(`${called.text.slice(0, 40)} is not supported here`, called);
  const token = t.enclosed(() => t.next());
  const type = name === "DATE" ? "date" : "date-time";
  const instant = parseTime(token.text);
  if (token.kind !== "text" || instant?.type !== type) t.fail(`${name} takes a real ${type} in single quotes`, token);
  return { token, key: timeKey(instant) };
}
