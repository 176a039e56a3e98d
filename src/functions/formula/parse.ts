// A formula's grammar, by recursive descent:
//
//   sum     = product { ("+" | "-") product }
//   product = signed { ("*" | "/") signed }
//   signed  = ("+" | "-") signed | atom [ "^" signed ]
//   atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"

import type { Operation } from "../../../bindings/twins/curve/operations";
import { type MinimandError, nearestName, show } from "../../core/checks";
import { Graph } from "./graph";
import { formulaError, type Token, tokenize } from "./tokens";

const MAX_NESTING = 100;
const OF_ONE: readonly string[] = [
  "exp",
  "log",
  "log10",
  "log2",
  "expm1",
  "log1p",
  "sqrt",
  "abs",
  "sign",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
  "erf",
];
const OF_TWO: readonly string[] = ["pow", "min", "max", "atan2"];
const ALIASES: ReadonlyMap<string, string> = /* @__PURE__ */ new Map([
  ["ln", "log"],
  ["arcsin", "asin"],
  ["arccos", "acos"],
  ["arctan", "atan"],
]);

/** A parsed formula. */
export interface Expression {
  readonly source: string;
  readonly graph: Graph;
  readonly root: number;
  /** The first use of each name that is no function or constant, in order. */
  readonly names: readonly Token[];
}

/** The nearest of these names. In a short one, two letters that have changed places are as likely a slip as one that is wrong. */
function suggest(name: string, known: readonly string[]): string | undefined {
  const letters = (word: string): string => [...word].sort().join("");
  return known.find((other) => letters(other) === letters(name)) ?? nearestName(name, known);
}

class Parser {
  readonly graph = new Graph();
  readonly names = new Map<string, Token>();
  private next = 0;
  private depth = 0;

  constructor(
    private readonly source: string,
    private readonly tokens: readonly Token[],
    private readonly declared: readonly string[],
  ) {}

  private take(symbol: string): boolean {
    const { kind, text } = this.tokens[this.next];
    if (kind !== "symbol" || text !== symbol) return false;
    this.next++;
    return true;
  }

  /** For whatever follows a complete operand, other than an operator or `wanted`. */
  private unexpected(wanted: string): MinimandError {
    const token = this.tokens[this.next];
    const problem =
      token.kind === "name" || token.kind === "number" || token.text === "("
        ? "an operator is missing; a product needs its *, as in 2*x"
        : token.text === "=" || token.text === "~"
          ? `give only what is to the right of the ${token.text}`
          : `expected an operator or ${wanted}`;
    return formulaError(this.source, token, problem);
  }

  whole(): number {
    const root = this.sum();
    if (this.tokens[this.next].kind !== "end") throw this.unexpected("the end");
    return root;
  }

  private sum(): number {
    for (let left = this.product(); ; ) {
      if (this.take("+")) left = this.graph.apply("add", left, this.product());
      else if (this.take("-")) left = this.graph.apply("subtract", left, this.product());
      else return left;
    }
  }

  private product(): number {
    for (let left = this.signed(); ; ) {
      if (this.take("*")) left = this.graph.apply("multiply", left, this.signed());
      else if (this.take("/")) left = this.graph.apply("divide", left, this.signed());
      else return left;
    }
  }

  private signed(): number {
    if (this.depth++ > MAX_NESTING)
      throw formulaError(
        this.source,
        this.tokens[this.next],
        `it is nested more than ${MAX_NESTING} deep`,
        "out-of-range",
      );
    const node = this.take("-")
      ? this.graph.apply("negate", this.signed())
      : this.take("+")
        ? this.signed()
        : this.power();
    this.depth--;
    return node;
  }

  private power(): number {
    const base = this.atom();
    return this.take("^") ? this.graph.apply("pow", base, this.signed()) : base;
  }

  private atom(): number {
    const { graph, source } = this;
    if (this.take("(")) {
      const inner = this.sum();
      if (!this.take(")")) throw this.unexpected('")"');
      return inner;
    }
    const token = this.tokens[this.next++];
    const { kind, text } = token;
    if (kind === "number") {
      if (Number(text) === Infinity)
        throw formulaError(source, token, "the number is too large", "not-finite");
      return graph.constant(Number(text));
    }
    if (kind !== "name") throw formulaError(source, token, 'expected a number, a name or "("');
    if (this.take("(")) return this.call(token);
    if (!this.declared.includes(text)) {
      if (text === "pi" || text === "π") return graph.constant(Math.PI);
      if (text === "e" && this.tokens[this.next].text === "^") return graph.constant(Math.E);
    }
    if (!this.names.has(text)) this.names.set(text, token);
    return graph.name(text);
  }

  private call(token: Token): number {
    const { graph, source } = this;
    const name = ALIASES.get(token.text) ?? token.text;
    const arity = OF_ONE.includes(name) ? 1 : OF_TWO.includes(name) ? 2 : 0;
    if (arity === 0) {
      const functions = [...OF_ONE, ...OF_TWO];
      const nearest = suggest(name.replace(/^.*\./, ""), functions);
      const hint =
        this.declared.includes(name) || name.length === 1
          ? `for a product write ${name}*(…)`
          : nearest
            ? `did you mean "${nearest}"?`
            : `the functions are ${functions.join(", ")}`;
      throw formulaError(source, token, `there is no function ${show(name)}; ${hint}`);
    }
    const operands = [this.sum()];
    while (this.take(",")) operands.push(this.sum());
    if (!this.take(")")) throw this.unexpected('")"');
    if (operands.length !== arity)
      throw formulaError(
        source,
        token,
        `${name} takes ${arity === 1 ? "one argument" : "two arguments"}, but has ${operands.length}`,
      );
    if (name !== "log10" && name !== "log2") return graph.apply(name as Operation, operands[0], operands[1]);
    return graph.apply(
      "divide",
      graph.apply("log", operands[0]),
      graph.constant(name === "log2" ? Math.LN2 : Math.LN10),
    );
  }
}

/** `argument` names the text in an error. A name that is `declared` is never taken for a constant. */
export function parse(argument: string, source: string, declared: readonly string[]): Expression {
  const parser = new Parser(source, tokenize(argument, source), declared);
  const root = parser.whole();
  return { source, graph: parser.graph, root, names: [...parser.names.values()] };
}

/** Refuses the first name that is not known, and offers the nearest that is. */
export function checkNames({ source, names }: Expression, known: readonly string[], remedy = ""): void {
  const token = names.find(({ text }) => !known.includes(text));
  if (!token) return;
  const unused = known.filter((name) => !names.some(({ text }) => text === name));
  // Any two single letters are one edit apart, so only a name that has no other use is offered for one.
  const nearest =
    suggest(token.text, unused) ??
    (token.text.length > 1 ? suggest(token.text, [...known, "pi"]) : undefined);
  const hint = OF_ONE.includes(token.text)
    ? `write ${token.text}(…)`
    : nearest
      ? `did you mean "${nearest}"?`
      : `the names are ${known.slice(0, 30).join(", ")}${remedy}`;
  throw formulaError(source, token, `${show(token.text)} is not defined; ${hint}`);
}
