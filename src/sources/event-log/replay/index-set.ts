import { MAX_TASKS } from '../limits';

/** Counts distinct indices of tasks, at a byte each. */
export class IndexSet {
  size = 0;

  add(index: number): void {
    if (index >= this._has.length && index < MAX_TASKS) {
      const larger = new Uint8Array(Math.min(2 * index, MAX_TASKS));
      larger.set(this._has);
      this._has = larger;
    }
    // An index that is out of range, as in a damaged log, is counted each time it comes.
    this.size += Number(!this._has[index]);
    this._has[index] = 1;
  }

  private _has = new Uint8Array(16);
}
