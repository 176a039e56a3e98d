// An order of elimination that keeps a factor sparse.

/** The neighbours of node i are those from starts[i] up to starts[i + 1]. */
export interface AdjacencyLists {
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
}

/** The graph with an edge between each first[e] and second[e]. */
export function graphOf(size: number, first: Int32Array, second: Int32Array): AdjacencyLists {
  const starts = new Int32Array(size + 2);
  for (let e = 0; e < first.length; e++) {
    starts[first[e] + 2]++;
    starts[second[e] + 2]++;
  }
  for (let i = 2; i <= size; i++) starts[i + 1] += starts[i];
  const neighbours = new Int32Array(2 * first.length);
  for (let e = 0; e < first.length; e++) {
    neighbours[starts[first[e] + 1]++] = second[e];
    neighbours[starts[second[e] + 1]++] = first[e];
  }
  return { starts: starts.subarray(0, size + 1), neighbours };
}

/** Nodes by their degrees, in doubly linked lists. */
class DegreeLists {
  readonly degrees: Int32Array;
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(size: number) {
    [this.degrees, this.heads, this.next, this.previous] = [0, -1, -1, -1].map((value) =>
      new Int32Array(size + 1).fill(value),
    );
  }

  insert(i: number, degree: number): void {
    const head = this.heads[degree];
    this.degrees[i] = degree;
    this.next[i] = head;
    this.previous[i] = -1;
    if (head >= 0) this.previous[head] = i;
    this.heads[degree] = i;
    this.least = Math.min(this.least, degree);
  }

  remove(i: number): void {
    const [before, after] = [this.previous[i], this.next[i]];
    if (before >= 0) this.next[before] = after;
    else this.heads[this.degrees[i]] = after;
    if (after >= 0) this.previous[after] = before;
  }

  lowest(): number {
    while (this.heads[this.least] < 0) this.least++;
    return this.heads[this.least];
  }
}

/**
 * Orders the nodes by Amestoy, Davis and Duff, "An Approximate Minimum Degree Ordering Algorithm". The search ends once what is
 * left, the `core`, is nearly full. Nodes that are `crowded` from the start take no part, and should go last.
 */
export function minimumDegree(graph: AdjacencyLists): Record<"order" | "core" | "crowded", number[]> {
  const { starts, neighbours } = graph;
  const size = starts.length - 1;
  const degreeOf = (i: number): number => starts[i + 1] - starts[i];
  const crowd = Math.max(16, 3 * Math.sqrt(size));
  const nodes = Array.from({ length: size }, (_, i) => i);
  const live = nodes.filter((i) => degreeOf(i) <= crowd);
  const isLive = Uint8Array.from(nodes, (i) => Number(degreeOf(i) <= crowd));
  // An eliminated node leaves a clique, named after it, in place of the edges among its neighbours.
  const edges: number[][] = new Array(size);
  const cliquesOf: number[][] = new Array(size);
  const members: (number[] | undefined)[] = new Array(size);
  const lists = new DegreeLists(size);
  for (const i of live) {
    [edges[i], cliquesOf[i]] = [[], []];
    for (let e = starts[i]; e < starts[i + 1]; e++) if (isLive[neighbours[e]]) edges[i].push(neighbours[e]);
    lists.insert(i, edges[i].length);
  }

  const order: number[] = [];
  const [joined, measured, outside] = [-1, -1, 0].map((value) => new Int32Array(size).fill(value));
  while (order.length < live.length) {
    const pivot = lists.lowest();
    const left = live.length - order.length;
    if (left > 32 && lists.degrees[pivot] > 0.7 * left) break;
    lists.remove(pivot);
    order.push(pivot);
    isLive[pivot] = 0;
    const clique: number[] = [];
    const join = (group: readonly number[] = []): void => {
      for (const i of group) {
        if (!isLive[i] || joined[i] === pivot) continue;
        joined[i] = pivot;
        clique.push(i);
      }
    };
    join(edges[pivot]);
    for (const c of cliquesOf[pivot]) {
      join(members[c]);
      members[c] = undefined;
    }

    for (const i of clique) {
      for (const c of cliquesOf[i]) {
        if (measured[c] !== pivot) outside[c] = members[c]?.length ?? 0;
        measured[c] = pivot;
        outside[c]--;
      }
    }
    for (const i of clique) {
      edges[i] = edges[i].filter((j) => isLive[j] && joined[j] !== pivot);
      const cliques = cliquesOf[i];
      let [degree, kept] = [edges[i].length + clique.length - 1, 0];
      for (const c of cliques) {
        if (outside[c] <= 0) members[c] = undefined;
        else [cliques[kept++], degree] = [c, degree + outside[c]];
      }
      cliques[kept] = pivot;
      cliques.length = kept + 1;
      lists.remove(i);
      lists.insert(i, Math.min(degree, lists.degrees[i] + clique.length - 1, left - 2));
    }
    members[pivot] = clique;
  }
  const core = live.filter((i) => isLive[i]).sort((i, j) => lists.degrees[i] - lists.degrees[j]);
  return { order, core, crowded: nodes.filter((i) => degreeOf(i) > crowd) };
}
