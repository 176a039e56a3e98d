// An expression as a graph in which equal subexpressions are one node.

import { OPERATIONS, type Operation } from "../../../bindings/twins/curve/operations";

/** A node is known by its place in the graph, and comes after its operands. An operation of one operand has b = a. */
export type Node =
  | { readonly op: "constant"; readonly value: number }
  | { readonly op: "name"; readonly name: string }
  | { readonly op: Operation; readonly a: number; readonly b: number };

/** Whole powers up to this one become products. */
const LARGEST_EXPANDED_POWER = 16;

export class Graph {
  readonly nodes: Node[] = [];
  private readonly places = new Map<string, number>();

  private intern(key: string, node: Node): number {
    let place = this.places.get(key);
    if (place === undefined) {
      place = this.nodes.push(node) - 1;
      this.places.set(key, place);
    }
    return place;
  }

  constant(value: number): number {
    return this.intern(`#${value}`, { op: "constant", value });
  }

  name(name: string): number {
    return this.intern(`@${name}`, { op: "name", name });
  }

  private constantAt(place: number): number | undefined {
    const node = this.nodes[place];
    return node.op === "constant" ? node.value : undefined;
  }

  /** The node for op(a, b), or a cheaper one of the same value. */
  apply(op: Operation, a: number, b: number = a): number {
    const [left, right] = [this.constantAt(a), this.constantAt(b)];
    if (left !== undefined && right !== undefined) return this.constant(OPERATIONS[op](left, right));
    const isProduct = op === "multiply" || op === "chain";
    if (op === "chain" && (left === 0 || right === 0)) return this.constant(0);
    if ((isProduct && left === 1) || (op === "add" && left === 0)) return b;
    if (right === (isProduct || op === "divide" ? 1 : op === "add" || op === "subtract" ? 0 : NaN)) return a;
    if (op === "pow" && left === Math.E) return this.apply("exp", b);
    if (
      op === "pow" &&
      right !== undefined &&
      Number.isInteger(2 * right) &&
      Math.abs(right) <= LARGEST_EXPANDED_POWER
    )
      return this.power(a, right);
    return this.intern(`${op} ${a} ${b}`, { op, a, b });
  }

  /** For an exponent that is a multiple of ½. */
  private power(base: number, exponent: number): number {
    if (exponent < 0) return this.apply("divide", this.constant(1), this.power(base, -exponent));
    if (exponent === 0) return this.constant(1);
    if (exponent === 1) return base;
    if (exponent === 0.5) return this.apply("sqrt", base);
    // The product rule would give x√x no slope at 0 but by way of 0 × ∞, and so a wrong curvature.
    if (!Number.isInteger(exponent)) {
      const b = this.constant(exponent);
      return this.intern(`pow ${base} ${b}`, { op: "pow", a: base, b });
    }
    const half = this.power(base, exponent >> 1);
    const square = this.apply("multiply", half, half);
    return exponent % 2 ? this.apply("multiply", square, base) : square;
  }

  /** For each node, whether it depends on any of these. */
  dependsOn(sources: readonly number[]): boolean[] {
    const depends = this.nodes.map(() => false);
    for (const source of sources) depends[source] = true;
    for (const [k, node] of this.nodes.entries())
      if ("a" in node) depends[k] = depends[node.a] || depends[node.b];
    return depends;
  }
}
