// Quadratic programs, basis pursuit and games, each at its usual size and with ten times the data.

import { basisPursuit, matrixGame, quadraticProgram } from "../src/index";
import { times } from "./problems/algebra";
import { obstacleProgram } from "./problems/programs";
import { generator } from "./problems/random";
import { certified, type Row, square, twoSizes } from "./row";

const rowsOf = twoSizes("constrained models");

export const constrainedRows: Row[] = [
  ...rowsOf(
    100,
    (side) => `quadraticProgram, dense, ${side} variables and ${side} ranges`,
    (side, backend) => {
      const random = generator(1);
      const B = random.matrix(side, side);
      const P = B.map((row, i) =>
        row.map((entry, j) => (entry + B[j][i]) / 2 + (i === j ? 2 * Math.sqrt(side) : 0)),
      );
      const program = {
        P,
        q: random.vector(side).map((entry) => 10 * entry),
        A: random.matrix(side, side),
        lower: -1,
        upper: 1,
      };
      return () => certified(quadraticProgram(program, { backend }));
    },
  ),
  ...rowsOf(
    50,
    (side) => `quadraticProgram, sparse, an obstacle on a grid of ${square(side)}`,
    (side, backend) => {
      const program = obstacleProgram(side);
      return () => certified(quadraticProgram(program, { backend }));
    },
  ),
  ...rowsOf(
    200,
    (side) => `basisPursuit, ${side} × ${4 * side}, ${Math.ceil(side / 6)} nonzeros`,
    (side, backend) => {
      const random = generator(1);
      const A = random.matrix(side, 4 * side);
      const b = times(A, random.sparseVector(4 * side, Math.ceil(side / 6)));
      return () => certified(basisPursuit(A, b, { backend }));
    },
  ),
  ...rowsOf(
    100,
    (side) => `matrixGame, ${square(side)}`,
    (side, backend) => {
      const A = generator(1).matrix(side, side);
      return () => certified(matrixGame(A, { backend }));
    },
  ),
];
