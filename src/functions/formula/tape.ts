// From nodes of a graph to the instructions that the kernel `runTape` takes.

import { LOAD, OPERATIONS, STORE, TAPE_ROWS } from "../../../bindings/twins/curve/operations";
import type { Session, Vector } from "../../core/runtime";
import type { Graph } from "./graph";

export interface Tape {
  readonly instructions: readonly number[];
  /** Room for the arguments, and then the constants and all else that is the same in every row. */
  readonly scalars: readonly number[];
  readonly registers: number;
}

/**
 * The tape that computes `outputs`, from `columns` that vary by row and `scalarArguments` that do not. What depends on
 * no column is computed once, and a register is used again after its last reader.
 */
export function recordTape(
  graph: Graph,
  outputs: readonly number[],
  scalarArguments: readonly number[],
  columns: readonly number[] = [],
): Tape {
  const { nodes } = graph;
  const codes = Object.keys(OPERATIONS);
  const varies = graph.dependsOn(columns);
  const lastUse = nodes.map(() => -1);
  const stores = new Map<number, number[]>();
  for (const [j, k] of outputs.entries()) {
    lastUse[k] = k;
    stores.set(k, [...(stores.get(k) ?? []), j]);
  }
  for (let k = nodes.length - 1; k >= 0; k--) {
    const node = nodes[k];
    if (lastUse[k] < 0 || !("a" in node)) continue;
    for (const operand of [node.a, node.b]) lastUse[operand] = Math.max(lastUse[operand], k);
  }

  const scalars = scalarArguments.map(() => 0);
  const places = new Map(scalarArguments.map((k, j) => [k, ~j]));
  const [once, perRow, spare]: number[][] = [[], [], []];
  let registers = 0;
  for (const [k, node] of nodes.entries()) {
    if (lastUse[k] < 0) continue;
    const operands = "a" in node ? [node.a, node.b] : [];
    const [a, b] = operands.map((operand) => places.get(operand) as number);
    for (const operand of new Set(operands))
      if (varies[operand] && lastUse[operand] === k) spare.push(places.get(operand) as number);
    const place =
      places.get(k) ??
      (varies[k]
        ? (spare.pop() ?? registers++)
        : ~(scalars.push(node.op === "constant" ? node.value : 0) - 1));
    places.set(k, place);
    if ("a" in node) (varies[k] ? perRow : once).push(codes.indexOf(node.op), place, a, b);
    else if (varies[k]) perRow.push(LOAD, place, columns.indexOf(k), 0);
    for (const j of stores.get(k) ?? []) perRow.push(STORE, j, place, 0);
    if (varies[k] && lastUse[k] === k) spare.push(place);
  }
  return { instructions: once.concat(perRow), scalars, registers };
}

/** The floats that a bound tape takes. */
export function tapeSize({ instructions, scalars, registers }: Tape): number {
  return instructions.length / 2 + scalars.length + 4 + TAPE_ROWS * registers;
}

/** The map from the scalar arguments to the outputs, each a column of `rows` entries, as are those of `columns`. */
export function bindTape(
  session: Session,
  tape: Tape,
  columns?: Vector,
  rows = 1,
): (out: Vector, scalarArguments: Vector) => Vector {
  const instructions = session.indices(tape.instructions.length).load(tape.instructions);
  const scalars = session.vectorOf(tape.scalars);
  const registers = session.vector(4 + TAPE_ROWS * tape.registers).fill(0);
  return (out, scalarArguments) => {
    scalars.slice(0, scalarArguments.length).copy(scalarArguments);
    session.kernels.runTape(
      out.ptr,
      scalars.ptr,
      registers.ptr,
      instructions.ptr,
      instructions.length / 4,
      columns?.ptr ?? 0,
      rows,
    );
    return out;
  };
}
