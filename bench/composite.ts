// Completion, imaging and phase retrieval, each at its usual size and with ten times the data.

import { completeMatrix, deblur, denoiseTv, phaseRetrieval, segment } from "../src/index";
import { times } from "./problems/algebra";
import { blur, gaussianKernel, lowRank, phantom, withNoise } from "./problems/pictures";
import { generator } from "./problems/random";
import { certified, type Row, square, twoSizes } from "./row";

const rowsOf = twoSizes("composite models");

export const compositeRows: Row[] = [
  ...rowsOf(
    200,
    (side) => `completeMatrix, ${square(side)}, rank 5, 30% observed`,
    (side, backend) => {
      const { observed } = lowRank(1, side, side, 5, 0.3, 0.1);
      return () => certified(completeMatrix(observed, { lambda: 0.12 * Math.sqrt(side), backend }));
    },
  ),
  ...rowsOf(
    256,
    (side) => `denoiseTv, ${square(side)}, noise 0.1`,
    (side, backend) => {
      const image = withNoise(phantom(side), 0.1);
      return () => certified(denoiseTv(image, { backend }));
    },
  ),
  ...rowsOf(
    128,
    (side) => `deblur, ${square(side)}, a kernel of 9 × 9`,
    (side, backend) => {
      const kernel = gaussianKernel(9, 2);
      const image = withNoise(blur(phantom(side), kernel), 0.01);
      return () => certified(deblur(image, { kernel, backend }));
    },
  ),
  ...rowsOf(
    64,
    (side) => `segment, ${square(side)}, two seeds`,
    (side, backend) => {
      const problem = { image: withNoise(phantom(side), 0.1), seeds: [[0], [(side >> 1) * (side + 1)]] };
      return () => certified(segment(problem, { backend }));
    },
  ),
  ...rowsOf(
    100,
    (side) => `phaseRetrieval, ${side} entries from ${8 * side} magnitudes`,
    (side, backend) => {
      const random = generator(1);
      const A = random.matrix(8 * side, side);
      const magnitudes = times(A, random.vector(side)).map(Math.abs);
      return () => certified(phaseRetrieval(A, magnitudes, { backend }));
    },
  ),
];
