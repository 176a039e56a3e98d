import { checkList, invalidData, show, wrongType } from "../../core/checks";
import type { Smooth } from "../../core/oracles";
import { differentiate } from "./differentiate";
import { checkNames, parse } from "./parse";
import { bindTape, recordTape, tapeSize } from "./tape";

/** A copy of a list of distinct names. */
export function readNames(argument: string, list: unknown): string[] {
  if (!Array.isArray(list)) throw wrongType(argument, list, 'an array of names, such as ["x", "y"]');
  const seen = new Set<string>();
  return Array.from(checkList(argument, list), (name, k) => {
    if (typeof name !== "string") throw wrongType(`${argument}[${k}]`, name, "a name");
    if (seen.size === seen.add(name).size) throw invalidData(`${argument} has ${show(name)} twice`);
    return name;
  });
}

/**
 * The function that `text` spells, of the `variables` in that order, as an objective or a constraint. Its gradient and its
 * Hessian products are exact, by reverse-mode differentiation: Griewank and Walther, "Evaluating Derivatives".
 *
 * A formula has `+ - * /`, `^` or `**`, `pi`, and the functions exp, log, log10, log2, expm1, log1p, sqrt, abs, sign, sin, cos,
 * tan, asin, acos, atan, sinh, cosh, tanh, erf, pow, min, max and atan2. It may have 10,000 characters, nested 100 deep.
 * It is never run as JavaScript.
 *
 * @example
 * minimize({ smooth: formula("(1 - x)^2 + 100*(y - x^2)^2", ["x", "y"]) }, { x0: [-1.2, 1] });
 */
export function formula(text: string, variables: readonly string[]): Smooth {
  const names = readNames("variables", variables);
  const expression = parse("text", text, names);
  checkNames(expression, names);
  const { graph, root } = expression;
  const n = names.length;
  const point = names.map((name) => graph.name(name));
  const slopes = differentiate(graph, root, point);
  // The Hessian times d is the gradient of ⟨∇f, d⟩. No variable's name can hold a backtick.
  const direction = names.map((_, j) => graph.name(`\`${j}`));
  const along = slopes.reduce(
    (total, slope, j) => graph.apply("add", total, graph.apply("chain", slope, direction[j])),
    graph.constant(0),
  );
  const tapes = [
    recordTape(graph, [root], point),
    recordTape(graph, [...slopes, root], point),
    recordTape(graph, differentiate(graph, along, point), [...point, ...direction]),
  ];
  return {
    kind: "smooth",
    name: "formula",
    dimension: n,
    traits: {},
    footprint: tapes.map((tape) => ({ floats: tapeSize(tape) })),
    bind(session) {
      const [value, gradient, hessianProduct] = tapes.map((tape) => bindTape(session, tape));
      const [results, pair] = [session.vector(n + 1), session.vector(2 * n)];
      const [base, move] = [pair.slice(0, n), pair.slice(n)];
      return {
        value(x) {
          session.counts.value++;
          return value(results, x).get(0);
        },
        gradient(out, x) {
          session.counts.gradient++;
          out.copy(gradient(results, x));
          return results.get(n);
        },
        hessianAt(x) {
          base.copy(x);
          return (out, u) => {
            move.difference(u, base);
            return hessianProduct(out, pair);
          };
        },
      };
    },
  };
}
