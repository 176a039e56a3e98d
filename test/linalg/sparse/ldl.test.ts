import { expect, test } from "vitest";
import { range, times } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import { finish } from "../../../src/core/runtime/runner";
import { collectEntries } from "../../../src/linalg/input/entries";
import { EliminationTree } from "../../../src/linalg/sparse/elimination-tree";
import { Ldl } from "../../../src/linalg/sparse/ldl";
import { graphOf, minimumDegree } from "../../../src/linalg/sparse/ordering";
import { BACKENDS, expectClose } from "../../support/checks";

function treeOf({ rows, row, col }) {
  const graph = graphOf(rows, row, col);
  const { order, core, crowded } = minimumDegree(graph);
  return new EliminationTree(graph, Int32Array.from([...order, ...core, ...crowded]));
}

test.each(
  BACKENDS.flatMap((backend) =>
    [
      [1, 0],
      [7, 0.3],
      [150, 0.01],
      [200, 0.04],
      [210, 1],
    ].map((shape) => [...shape, backend]),
  ),
)("solves a quasi-definite system of size %d and density %d on %s", (n, density, backend) => {
  const random = generator(n);
  const signs = range(n).map((i) => (i < n / 3 ? -1 : 1));
  const K = range(n).map(() => new Array(n).fill(0));
  const entries = collectEntries(n, n, n * n, (add) => {
    for (let i = 0; i < n; i++) {
      K[i][i] = signs[i] * (1 + random.uniform());
      for (let j = 0; j < i; j++) {
        if (signs[i] === signs[j] || random.uniform() > density) continue;
        K[i][j] = K[j][i] = random.normal();
        add(i, j, K[i][j]);
      }
    }
  });
  const x = random.vector(n);
  withSession({ backend }, 0, (session) => {
    const ldl = new Ldl(session, entries, treeOf(entries));
    const [diagonal, floors] = [K.map((row, i) => row[i]), signs].map((values) => session.vectorOf(values));
    expect(finish(ldl.factor(diagonal, floors))).toBe(0);
    expectClose(ldl.solve(session.vectorOf(times(K, x))).toArray(), x, 1e-11);
    expect(finish(ldl.factor(diagonal.scale(-1), floors))).toBeGreaterThan(0);
  });
});

test("the order leaves a tree without fill, and a grid with a fraction of its band", () => {
  const sizeOf = (n, neighbours) => {
    const tree = treeOf(
      collectEntries(n, n, 2 * n, (add) =>
        range(n).map((i) => neighbours(i).map((j) => j >= 0 && add(i, j, 1))),
      ),
    );
    return tree.starts[tree.head] + (n - tree.head) ** 2 / 2;
  };
  expect(sizeOf(2000, (i) => [Math.floor((i - 1) / 5)])).toBeLessThan(2020);
  expect(sizeOf(3600, (i) => [i % 60 ? i - 1 : -1, i - 60])).toBeLessThan((3600 * 60) / 3);
});
