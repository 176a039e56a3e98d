import type { Session, Vector } from "../../core/runtime";

/** The last solutions that count: three for a parabola, and one more to judge it by. */
const DEPTH = 4;

/**
 * Guesses the next solution along a path by extending a polynomial through the last few, in Newton's form. A term is used only if
 * the next is smaller, so the degree falls where the path has corners.
 */
export class PathPredictor {
  /** Where the solutions were found, latest first. */
  private places: number[] = [];
  /** The divided differences of order 0, 1, … at those places. */
  private readonly differences: Vector[];
  private spare: Vector;

  constructor(session: Session, dimension: number) {
    [this.spare, ...this.differences] = session.vectors(DEPTH + 1, dimension);
  }

  forget(): void {
    this.places = [];
  }

  /** Places must come in order. */
  record(place: number, solution: Vector): void {
    const { differences } = this;
    if (place === this.places[0]) return;
    this.places = [place, ...this.places.slice(0, DEPTH - 1)];
    let next = this.spare.copy(solution);
    for (let k = 0; k < this.places.length; k++) {
      const old = differences[k];
      if (k + 1 < this.places.length) old.difference(next, old).scale(1 / (place - this.places[k + 1]));
      [differences[k], next] = [next, old];
    }
    this.spare = next;
  }

  /** A guess, valid until the next call. There is none further ahead than the recorded places reach back. */
  predict(place: number): Vector | undefined {
    const { places, differences } = this;
    let factor = place - places[0];
    if (places.length < 3 || !(Math.abs(factor) <= Math.abs(places[0] - places[places.length - 1])))
      return undefined;
    const guess = this.spare.copy(differences[0]);
    for (let k = 1; k + 1 < places.length; k++) {
      const distance = place - places[k];
      if (!(Math.abs(distance) * differences[k + 1].norm() < differences[k].norm())) break;
      guess.add(factor, differences[k]);
      factor *= distance;
    }
    return guess;
  }
}
