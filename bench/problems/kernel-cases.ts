// For each kernel, how to make valid arguments of size n. The kernel tests and the benchmark share these.

import { LOAD, OPERATIONS, STORE, TAPE_ROWS } from "../../bindings/twins/curve/operations";

// An array argument may be changed only if it is `written`. If it is also `restored`, the benchmark resets it
// before each call. `scratch` is not compared.
const read = (values, Type = Float64Array) => ({ values: Type.from(values) });
const indices = (values) => read(values, Int32Array);
const written = (array) => ({
  ...(Array.isArray(array) ? read(array) : array),
  written: true,
  restored: true,
});
const out = (n) => ({ ...read(new Array(n).fill(7)), written: true });
const outIndices = (n) => ({ ...indices(new Array(n).fill(7)), written: true });
const scratch = (n) => ({ ...out(n), scratch: true });
const list = (n, of) => Array.from({ length: n }, (_, i) => of(i));

/** `value` draws an entry. `plain` leaves out the optional arguments and odd layouts, for timing. */
export function kernelCases({ uniform, below }, value, n, plain = false) {
  const vector = (length = n) => list(length, value);
  const x = (length) => read(vector(length));
  const positive = (length = n) => vector(length).map((entry) => Math.abs(entry) + 0.25);
  const coin = () => uniform() < 0.5;
  const maybe = (array) => (!plain && coin() ? array : 0);
  const shuffled = (length) =>
    list(length, (i) => [uniform(), i])
      .sort((a, b) => a[0] - b[0])
      .map(([, i]) => i);
  const some = Math.max(n, 1);
  const cols = plain ? 200 : below(14);
  const stride = plain ? n : n + below(3);
  const picks = () => maybe(indices(shuffled(cols)));
  const keys = () => indices(shuffled(n).map((j) => (j === 5 ? 0x7fffffff : coin() ? j : ~j)));
  const weights = (rows = n) =>
    read(positive(rows).map((weight, i) => (i > 0 && uniform() < 0.2 ? 0 : weight)));
  const signs = () => read(list(n, () => (coin() ? 1 : -1)));
  const counts = () => read(list(n, () => below(4)));

  const sparse = (rows = n, density = plain ? 0.05 : uniform() * 1.3) => {
    const columns = list(cols, () => shuffled(rows).filter(() => uniform() < density));
    const starts = list(cols + 1, (j) => columns.slice(0, j).flat().length);
    return [x(starts[cols]), indices(columns.flat()), indices(starts)];
  };
  /** The first columns of a lower triangle, with the fill that their elimination causes. */
  const lowerColumns = () => {
    const size = Math.min(n, plain ? 300 : 40);
    const count = plain ? size >> 1 : below(size + 1);
    const columns = list(
      size,
      (j) => new Set(list(size, (i) => i).filter((i) => i > j && uniform() < 3 / size)),
    );
    const sorted = list(count, (j) => {
      const rows = [...columns[j]].sort((a, b) => a - b);
      for (const i of rows.slice(1)) columns[rows[0]].add(i);
      return rows;
    });
    const starts = list(count + 1, (j) => sorted.slice(0, j).flat().length);
    return {
      pattern: [
        read(vector(starts[count]).map((entry) => entry / 8)),
        indices(sorted.flat()),
        indices(starts),
      ],
      count,
      size,
    };
  };
  const withWidth = (make) => () => make(plain ? 10 : 1 + below(7));
  const triangularSolve = ({ pattern, count, size }) => [written(vector(size)), ...pattern, count];
  const anyMatrix = () => (plain || coin() ? [x(some * cols), 0, 0, some] : [...sparse(some), some]);

  /** A table of terms and a point within its bounds. With `grouped`, runs of three share a group. */
  const terms = (count, grouped = false, curvature = 1 + 4 * some) => {
    const perGroup = (values) => (grouped ? values.map((_, k) => values[k - (k % 3)]) : values);
    const bound = (sign) => list(count, () => sign * [Infinity, Infinity, 0, 0.5][below(4)]);
    const [lower, upper] = [bound(-1), bound(1)];
    const rows = [
      perGroup(list(count, () => (uniform() < 0.1 ? 0 : uniform()))),
      list(count, () => (coin() ? 0 : uniform())),
      lower,
      upper,
      perGroup(positive(count)),
      grouped ? list(count, (k) => Math.floor(k / 3)) : positive(count),
      list(count, () => curvature),
      list(count, () => 0.01 * value()),
    ];
    const isZero = perGroup(list(count, coin));
    const point = () =>
      list(count, (k) => (isZero[k] ? 0 : Math.min(Math.max(value(), lower[k]), upper[k])) + 0);
    return { table: [read(rows.flatMap((row) => [...row, 0])), count + 1], point };
  };
  const withTerms = (grouped, make) => () => {
    const { table, point } = terms(n, grouped);
    return make(table, () => read(point()));
  };
  const prices = () => [weights(), weights(), read(positive().map((entry) => -entry)), read(positive())];
  const order = () => maybe(indices(list(n, (k) => n - 1 - k)));
  const sweep = (grouped) => () => {
    const { table, point } = terms(cols, grouped);
    const spare = grouped ? [scratch(2 * cols)] : [];
    if (grouped) table[0] = written(table[0]);
    return [
      written(point()),
      written(vector(some)),
      ...spare,
      ...anyMatrix(),
      indices(shuffled(cols)),
      cols,
      maybe(weights(some)),
      some,
      ...table,
    ];
  };
  const small = plain ? 200 : Math.min(n, 40);
  const long = n + 4;
  const height = plain ? 2 : 1 + below(4);
  const square = () => (plain || coin() ? [x(cols * cols), 0, 0] : sparse(cols));
  const padded = (count) => 4 * Math.ceil(count / 4);
  const factor = (size) =>
    list(size, (i) => [...vector(i).map((entry) => entry / size), 1 + uniform()]).flat();

  return {
    fill: () => [out(n), value(), n],
    copy: () => [out(n), x(), n],
    affine: () => [out(n), value(), x(), value(), n],
    axpy: () => [{ ...x(), written: true }, value(), x(), n],
    combine: () => [out(n), value(), x(), value(), x(), n],
    extrapolate: () => [out(n), x(), value(), x(), n],
    multiply: () => [out(n), x(), x(), n],
    gather: () => [out(n), x(), indices(shuffled(n)), n],
    scatter: () => [out(n), x(), indices(shuffled(n)), n],
    dot: () => [x(), x(), n],
    sum: () => [x(), n],
    norm1: () => [x(), n],
    normInf: () => [x(), n],
    dotDifferences: () => [x(), x(), x(), x(), n],
    countNonzero: () => [x(), n],
    gemv: () => [out(n), x(stride * cols), stride, n, picks(), cols, x(cols)],
    gemvTransposed: () => [out(cols), x(stride * cols), stride, n, picks(), cols, x()],
    packColumns() {
      const width = Math.min(plain ? 4 : 1 + below(4), cols);
      return cols > 0 && [out(4 * some), ...anyMatrix(), picks(), width, x(width), maybe(weights(some))];
    },
    panelProducts: () => [
      out(4 * cols + 4),
      cols + 1,
      ...anyMatrix(),
      picks(),
      cols,
      x(4 * some),
      plain ? 4 : 1 + below(4),
    ],
    sparseAxpy: () => cols > 0 && [{ ...x(), written: true }, value(), ...sparse(), below(cols)],
    sparseProduct: () => [out(n), ...sparse(), n, picks(), cols, x(cols)],
    sparseProductTransposed: () => [out(cols), ...sparse(), picks(), cols, x()],
    sumRepeatedEntries() {
      const [values, rowIndex, starts] = sparse();
      rowIndex.values = rowIndex.values.map(() => below(n));
      return [written(values), written(rowIndex), written(starts), n, cols, scratch(n)];
    },
    firstNonFinite: () => [
      read(
        vector().map((entry) => (!plain && uniform() < 1 / n ? [NaN, Infinity, -Infinity][below(3)] : entry)),
      ),
      n,
    ],
    copyInRows: () => [
      out(stride * cols),
      stride,
      read(vector(n * cols).map((entry) => (!plain && uniform() < 0.002 ? Infinity : entry))),
      n,
      cols,
      maybe(written(vector(3 * cols))),
    ],
    softThreshold: () => [out(n), x(), Math.abs(value()), n],
    hardThreshold: () => [out(n), x(), Math.abs(value()), n],
    clip: () => [out(n), x(), read(positive().map((entry) => -entry)), read(positive()), n],
    projectSimplex: () => [out(n), x(), positive(1)[0], n],
    projectL1Ball: () => [out(n), x(), Math.abs(value()), n],
    argmax: () => [x(), n],
    argmin: () => [x(), n],
    argmaxAbs: () => [x(), n],
    boxVertex: () => [out(n), x(), x(), x(), n],
    awayVertex: () => [out(n), x(), keys(), n],
    findKey: () => [keys(), n, plain ? n : below(n + 1)],
    shiftWeights: () => [
      written(positive()),
      n,
      below(n + 1) - 1,
      uniform() / 2,
      below(n + 1) - 1,
      uniform() / 9,
      n > 1 && coin(),
    ],
    sumAxisAtoms: () => [out(n), 1.5, keys(), x(), n],
    squaredLoss: () => [out(n), x(), x(), maybe(weights()), n],
    logisticLoss: () => [
      out(n),
      maybe(out(n)),
      read(vector().map((eta) => eta ** 7)),
      signs(),
      maybe(weights()),
      n,
    ],
    logisticGap: () => [read(vector().map((eta) => eta ** 7)), signs(), maybe(weights()), uniform(), n],
    poissonLoss: () => [out(n), maybe(out(n)), x(), counts(), maybe(weights()), n],
    poissonGap: () => [x(), counts(), maybe(weights()), uniform(), n],
    huberLoss: () => [out(n), maybe(out(n)), x(), x(), maybe(weights()), 1, n],
    huberGap: () => [x(), x(), maybe(weights()), 1, uniform(), n],
    squareRoot: () => [out(n), read(positive()), n],
    divide: () => [out(n), x(), read(positive()), n],
    copySign: () => [out(n), x(), maybe(x()), n],
    rotate: () => [{ ...x(), written: true }, { ...x(), written: true }, 0.6, 0.8, n],
    rankOneUpdate: () => [{ ...x(stride * cols), written: true }, stride, n, cols, value(), x(), x(cols)],
    packPanels: () => [
      out(padded(small) * cols),
      x(small * cols),
      ...(plain || coin() ? [1, small] : [cols, 1]),
      small,
      cols,
    ],
    gemmPacked() {
      const depth = plain ? 200 : below(9);
      return [
        { ...x((small + 1) * cols), written: true },
        small + 1,
        value(),
        x(padded(small) * depth),
        x(padded(cols) * depth),
        small,
        cols,
        depth,
      ];
    },
    eliminateColumns() {
      const { pattern, count, size } = lowerColumns();
      const floors = list(size, () => (coin() ? 0.5 : -0.5));
      const pivots = floors.map((floor) => floor * (plain || uniform() < 0.9 ? 40 : -3));
      return [
        written(pattern[0]),
        written(pivots),
        scratch(size),
        scratch(2 * count),
        ...pattern.slice(1),
        read(floors),
        count,
      ];
    },
    subtractOuterProducts() {
      const { pattern, count, size } = lowerColumns();
      return [
        written(vector((size - count) ** 2)),
        size - count,
        count,
        ...pattern,
        x(count),
        indices(shuffled(count)),
        count,
      ];
    },
    sparseForwardSolve: () => triangularSolve(lowerColumns()),
    sparseBackSolve: () => triangularSolve(lowerColumns()),
    projectBudget: () => [out(n), x(), ...prices().slice(2), (value() * n) / 20, n],
    budgetVertex: () => [out(n), scratch(n), x(), ...prices().slice(2), (value() * n) / 20, n],
    freeSlopes: () => [out(n), x(), x(), value(), ...prices().slice(2), n],
    stepsToBounds: () => [out(n), x(), x(), ...prices().slice(2), n],
    signedPower: () => [out(n), x(), 0.1 + 3 * uniform(), n],
    powerProx: () => [out(n), x(), 0.01 + uniform(), 1.05 + 4 * uniform(), n],
    cheapestPermutation: () => [out(small ** 2), scratch(5 * small), x(small ** 2), small],
    logLoss: () => [out(n), maybe(out(n)), read(positive()), maybe(weights()), n],
    cauchyLoss: () => [out(n), x(), maybe(x()), 0.5 + uniform(), n],
    gridDifferences: () => [out(2 * height * some), x(height * some), height, some],
    gridDifferencesTransposed: () => [out(height * some), x(2 * height * some), height, some],
    sumOfPixelNorms: () => [x(height * n), height, n],
    limitPixelNorms: () => [written(vector(height * n)), 0.5 + uniform(), height, n],
    ascendPixels: () => [
      written(vector(2 * height * some)),
      written(vector(2 * height * some)),
      scratch(2 * some),
      x(height * some),
      uniform(),
      ...(!plain && coin()
        ? [read(positive(height * some).map((entry) => -entry)), read(positive(height * some))]
        : [0, 0]),
      uniform(),
      0.5 + uniform(),
      uniform(),
      height,
      some,
    ],
    correlate: () => [out(n), x(n + cols), x(cols), indices(shuffled(cols)), cols, n],
    scatterAdd: () => [written(vector()), x(), indices(list(n, () => below(n))), n],
    logSumValue: () => [x(), 0.1 + uniform(), n],
    logSumProx: () => [out(n), x(), uniform(), 0.1 + uniform(), n],
    exponentialTerms: () => [out(n), x(), 0.1 + uniform(), n],
    exponentialProx: () => [out(n), x(), uniform(), 0.1 + uniform(), n],
    wideProduct: withWidth((width) => [out(width * cols), x(width * n), width, ...sparse(), cols]),
    keepRowMaxima: withWidth((width) => [written(vector(n * width)), n, width]),
    factorMisfit: withWidth((width) => [
      maybe(out(width * cols)),
      x(width * cols),
      x(width * n),
      x(),
      width,
      ...sparse(),
      cols,
    ]),
    ridgeColumns: withWidth((width) => [
      out(width * cols),
      scratch((width + 4) * (width + 68)),
      x(width * n),
      x(),
      read(positive(width)),
      width,
      ...sparse(),
      cols,
    ]),
    fourierPass() {
      const [radix, groups, span] = [2 + below(2), 1 + below(4), 2 * (n >> 1)];
      const size = radix * groups * span;
      return [out(size), out(size), x(size), x(size), x(4 * groups), 2, radix, groups, span];
    },
    cauchyProx: () => [out(n), x(), uniform(), 0.05 + uniform(), n],
    logBarrierProx: () => [out(n), x(), 0.1 + uniform(), n],
    fusedProx: () => [out(n), x(), 3 * uniform(), scratch(7 * n), n],
    sampleProduct() {
      const [values, ...pattern] = sparse();
      return [
        out(values.values.length),
        ...pattern,
        cols,
        x(5 * height * n),
        x(5 * height * cols),
        5 * height,
      ];
    },
    entropyStep: () => [written(positive()), weights(), uniform(), x(), n],
    diagonalOf: () => [out(cols), ...square(), cols],
    gaussSeidel: () => [written(vector(cols)), x(cols), read(positive(cols)), 4 * cols, ...square(), cols],
    runningSum: () => [written(vector()), n, coin()],
    splineFactor: () => [
      out(4 * long + 2),
      maybe(read(positive(long))),
      maybe(read(positive(2 * long))),
      weights(long),
      1 + below(3),
      long,
    ],
    splineSolve() {
      const gains = read(list(4 * long + 2, (k) => (k < 4 * long - 4 ? 0.01 * uniform() : 1 + uniform())));
      return [
        out(long),
        out(long),
        out(long),
        gains,
        x(long),
        maybe(read(positive(2 * long))),
        weights(long),
        x(long),
        x(long),
        1 + below(3),
        long,
      ];
    },
    barrierModel: () => [out(n), out(n), out(2 * n), read(positive(4 * n)), maybe(x()), uniform(), n],
    barrierKnots: () => [out(n), read(positive(4 * n)), x(), n],
    barrierReach: () => [read(positive(4 * n)), x(2 * n), x(), n],
    barrierAdvance: () => [written(positive(4 * n)), x(2 * n), x(), 0.01, coin(), n],
    countPrice: () => [x(), read(positive()), read(positive()), n],
    frictionProx: () => [out(n), x(), x(), 0.5, below(2) / 4, ...prices(), n],
    countResidual: () => [x(), x(), ...prices(), n],
    entryGains: () => [out(n), x(), x(), x(), value(), 0.5, read(positive()), ...prices().slice(2), n],
    separableProx: withTerms(false, (table) => [out(n), x(), uniform(), n, ...table]),
    foldedProx: withTerms(false, (table) => [out(n), x(), 4 * uniform(), 3, below(2), n, ...table]),
    censoredLoss: () => [out(n), maybe(out(n)), x(), x(), maybe(weights()), 1, coin(), n],
    kthLargest: () => n > 0 && [written(vector()), n, 1 + below(n)],
    listAtLeast: () => [outIndices(n), x(), value(), maybe(indices(shuffled(n))), n],
    gatherIndices: () => [outIndices(n), keys(), indices(shuffled(n)), n],
    listUncertain: () => [outIndices(n), written(vector().map(Math.abs)), x(), Math.abs(value()), n],
    columnMoments: () => [out(cols), out(cols), ...anyMatrix(), picks(), cols, maybe(weights(some)), coin()],
    standardizeColumns() {
      const [values, , ...rest] = anyMatrix();
      return [
        written(vector(cols)),
        written(positive(cols)),
        out(cols),
        written(values),
        ...rest,
        cols,
        x(cols),
        read(positive(cols).map((entry) => (uniform() < 0.2 ? 0 : entry))),
        positive(1)[0],
        coin(),
        coin(),
      ];
    },
    sweepColumns: sweep(false),
    sweepGroups: sweep(true),
    sweepGram() {
      const { table, point } = terms(small);
      return [written(point()), written(vector(small)), x(small * (small + 1)), small + 1, small, ...table];
    },
    separableChange: withTerms(false, (table, w) => [w(), maybe(w()), n, ...table]),
    separableScores: withTerms(false, (table, w) => [out(n), w(), x(), n, ...table]),
    separableDualNorm: withTerms(false, (table) => [x(), n, ...table, coin()]),
    separableGap: withTerms(false, (table, w) => {
      const [{ values }] = table;
      for (let k = 0; k < n; k++) values[n + 1 + k] += Number(k % 4 > 0);
      return [w(), read(vector().map((entry, k) => (k % 4 > 0 ? entry : 0))), uniform(), n, ...table];
    }),
    foldedTangents: withTerms(false, ([table, rows]) => [written(table), rows, x(), n, 3, below(2), 2]),
    faceSlopes: withTerms(false, (table, w) => [out(n), out(n), w(), x(), n, ...table]),
    stepToFaceEdge: withTerms(false, (table, w) => [w(), x(), n, ...table]),
    confineToFace: withTerms(false, (table, w) => [written(vector()), w(), n, ...table]),
    addProducts: () => [{ ...x(), written: true }, x(), x(), n],
    groupFace: withTerms(true, (table, w) => [out(n), out(n), out(n), w(), x(), n, ...table]),
    groupHessianProduct: withTerms(true, (table, w) => [written(vector()), x(), x(), w(), n, ...table]),
    groupShrink: withTerms(true, (table) => [written(vector()), uniform(), order(), n, ...table]),
    groupChange: withTerms(true, (table, w) => [w(), maybe(w()), order(), n, ...table]),
    groupScores: withTerms(true, (table, w) => [out(n), w(), x(), order(), n, ...table]),
    groupDualNorm: withTerms(true, (table) => [x(), order(), n, ...table]),
    absorbRows() {
      const [count, blockRows] = [plain ? 8 : Math.min(cols, 6), plain ? 256 : 1 + below(20)];
      const columns = maybe(indices(shuffled(cols).slice(0, count)));
      return [
        written(factor(count)),
        scratch(blockRows * count),
        blockRows,
        x(stride * cols),
        stride,
        n,
        columns,
        count,
        x(cols),
      ];
    },
    robustResiduals: () => [written(vector()), out(n), plain ? 2 : below(3), 0.5 + uniform(), n],
    runTape() {
      // A scalar, then an operation on a column and a scalar or another column, whose values are in every function's domain.
      const code = () => (plain ? 2 : below(Object.keys(OPERATIONS).length));
      const shares = (length) => list(length, () => 0.05 + 0.9 * uniform());
      const [a, b] = [
        [0, 1],
        [0, ~0],
        [~1, 1],
      ][plain ? 0 : below(3)];
      const tape = [
        [code(), ~2, ~0, ~1],
        [LOAD, 0, 0, 0],
        [LOAD, 1, 1, 0],
        [code(), 0, a, b],
        [STORE, 1, 0, 0],
        [STORE, 0, ~2, 0],
      ];
      return [
        out(2 * n),
        written(shares(3)),
        scratch(4 + 2 * TAPE_ROWS),
        indices(tape.flat()),
        tape.length,
        read(shares(2 * n)),
        n,
      ];
    },
    forwardSolve: () => [written(vector(small)), read(factor(small)), small],
    backSolve: () => [written(vector(small)), read(factor(small)), small],
    choleskyDelete: () => small > 0 && [written(factor(small)), scratch(2 * small), small, below(small)],
    mirrorColumns: () => [written(vector(small * (small + 1))), small + 1, below(small + 1), small],
    keepSubmatrix() {
      const kept = list(small, (i) => i).filter(coin);
      return [written(vector(small * (small + 1))), small + 1, indices(kept), kept.length];
    },
  };
}

/** Lays the arrays out in a workspace with `margin` bytes around each, and returns the kernel's arguments. */
export function place(workspace, args, margin = 0) {
  return args.map((arg) => {
    if (typeof arg !== "object") return arg;
    const start = workspace.allocate(arg.values.byteLength + 2 * margin + 8);
    const bytes = new Uint8Array(workspace.f64.buffer, start, arg.values.byteLength + 2 * margin).fill(0x5a);
    bytes.set(new Uint8Array(arg.values.buffer), margin);
    return start + margin;
  });
}
