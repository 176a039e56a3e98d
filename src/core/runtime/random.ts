/** Seeded random numbers, from the sfc32 generator of Doty-Humphrey's PractRand. */
export class Random {
  private a = 0;
  private b: number;
  private c: number;
  private counter = 1;

  constructor(seed: number) {
    this.b = seed | 0;
    this.c = Math.floor(seed / 2 ** 32) | 0;
    for (let round = 0; round < 12; round++) this.uniform();
  }

  /** Uniform on (0, 1). */
  uniform(): number {
    const output = (this.a + this.b + this.counter++) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + output) | 0;
    return ((output >>> 0) + 0.5) / 2 ** 32;
  }

  /** Uniform on the integers from 0 up to n. */
  below(n: number): number {
    return Math.floor(this.uniform() * n);
  }

  /** Returns a function that takes the generator back to this place. */
  bookmark(): () => void {
    const state = { ...this };
    return () => Object.assign(this, state);
  }

  shuffle<T>(items: T[]): T[] {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  }
}
