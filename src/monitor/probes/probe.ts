/** Holds a probe's state outside the views, which a host may throw away as a cell scrolls out of sight. */
export class Probe<State> {
  constructor(public state: State) {}

  readonly subscribe = (listener: () => void): (() => void) => {
    this._listeners.add(listener);
    return () => void this._listeners.delete(listener);
  };

  protected change(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
    this._listeners.forEach(listener => listener());
  }

  private readonly _listeners = new Set<() => void>();
}
