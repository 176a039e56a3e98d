// Reverse-mode differentiation, which adds the derivatives to the graph as further nodes.

import type { Operation } from "../../../bindings/twins/curve/operations";
import type { Graph } from "./graph";

/** The derivative of the node `self` = op(a, b) in its first operand, or else its second. At a kink it is the mean of the two sides. */
function partial(graph: Graph, op: Operation, self: number, a: number, b: number, isFirst: boolean): number {
  const f = (operation: Operation, x: number, y?: number): number => graph.apply(operation, x, y);
  const one = graph.constant(1);
  const square = (x: number): number => f("multiply", x, x);
  switch (op) {
    case "add":
      return one;
    case "subtract":
      return graph.constant(isFirst ? 1 : -1);
    case "multiply":
    case "chain":
      return isFirst ? b : a;
    case "divide":
      return isFirst ? f("divide", one, b) : f("negate", f("chain", self, f("divide", one, b)));
    case "min":
    case "max": {
      const lead = isFirst === (op === "max") ? f("subtract", a, b) : f("subtract", b, a);
      return f("multiply", graph.constant(0.5), f("add", one, f("sign", lead)));
    }
    case "negate":
      return graph.constant(-1);
    case "abs":
      return f("sign", a);
    case "sqrt":
      return f("divide", graph.constant(0.5), self);
    case "exp":
      return self;
    case "log":
      return f("divide", one, a);
    case "pow":
      return isFirst ? f("chain", b, f("pow", a, f("subtract", b, one))) : f("chain", self, f("log", a));
    case "atan2":
      return f("divide", isFirst ? b : f("negate", a), f("add", square(a), square(b)));
    case "sign":
      return graph.constant(0);
    case "expm1":
      return f("exp", a);
    case "log1p":
      return f("divide", one, f("add", one, a));
    case "sin":
      return f("cos", a);
    case "cos":
      return f("negate", f("sin", a));
    case "tan":
      return f("add", one, square(self));
    case "asin":
    case "acos":
      return f("divide", graph.constant(op === "asin" ? 1 : -1), f("sqrt", f("subtract", one, square(a))));
    case "atan":
      return f("divide", one, f("add", one, square(a)));
    case "sinh":
      return f("cosh", a);
    case "cosh":
      return f("sinh", a);
    case "tanh":
      return f("divide", one, square(f("cosh", a)));
    case "erf":
      return f("multiply", graph.constant(2 / Math.sqrt(Math.PI)), f("exp", f("negate", square(a))));
  }
}

const BINARY: readonly Operation[] = [
  "add",
  "subtract",
  "multiply",
  "divide",
  "chain",
  "min",
  "max",
  "pow",
  "atan2",
];

/** The nodes for the derivatives of `root` in each of `variables`. Together they take a few times the work of the root alone. */
export function differentiate(graph: Graph, root: number, variables: readonly number[]): number[] {
  const isActive = graph.dependsOn(variables);
  const adjoints = new Map([[root, graph.constant(1)]]);
  const zero = graph.constant(0);
  for (let k = root; k >= 0; k--) {
    const [node, adjoint] = [graph.nodes[k], adjoints.get(k)];
    if (adjoint === undefined || !("a" in node)) continue;
    for (const [side, operand] of (BINARY.includes(node.op) ? [node.a, node.b] : [node.a]).entries()) {
      if (!isActive[operand]) continue;
      const term = graph.apply("chain", adjoint, partial(graph, node.op, k, node.a, node.b, side === 0));
      adjoints.set(operand, graph.apply("add", adjoints.get(operand) ?? zero, term));
    }
  }
  return variables.map((variable) => adjoints.get(variable) ?? zero);
}
