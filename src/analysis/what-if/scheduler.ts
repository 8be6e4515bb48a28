/** A model of Spark's scheduler: a free core takes the next task of the first stage that is ready. */

import Heap from 'tinyqueue';

import type { IStep } from './workload';

export interface ISchedule {
  ms: number;
  /** When each step began and ended, by its index. */
  begins: number[];
  ends: number[];
}

export function simulate(steps: readonly IStep[], slots: number): ISchedule {
  const states = steps.map((step, place) => ({
    step,
    place,
    blockers: step.after.length,
    launched: 0,
    unfinished: step.durations.length,
    followers: [] as number[]
  }));
  type State = (typeof states)[number];
  states.forEach(({ step, place }) => step.after.forEach(at => states[at]?.followers.push(place)));
  const schedule: ISchedule = { ms: 0, begins: [], ends: [] };
  /** Each event is the end of a task if `isTask`, or else the beginning of a step. */
  const events = new Heap<{ time: number; state: State; isTask: boolean }>(
    [],
    (a, b) => a.time - b.time
  );
  const ready = new Heap<State>([], (a, b) => a.step.priority - b.step.priority);
  const unblock = (state: State): void =>
    events.push({ time: schedule.ms + state.step.delay, state, isTask: false });
  states.filter(state => state.blockers === 0).forEach(unblock);
  let free = slots;
  for (let event = events.pop(); event; event = events.pop()) {
    const { time, state, isTask } = event;
    schedule.ms = time;
    if (isTask) {
      free++;
      state.unfinished--;
    } else {
      schedule.begins[state.place] = time;
    }
    if (state.unfinished === 0) {
      schedule.ends[state.place] = time;
      const followers = state.followers.flatMap(place => states[place] ?? []);
      followers.filter(follower => --follower.blockers === 0).forEach(unblock);
    } else if (!isTask) {
      ready.push(state);
    }
    for (let next = ready.peek(); next && free > 0; next = ready.peek()) {
      free--;
      events.push({
        time: time + (next.step.durations[next.launched++] ?? 0),
        state: next,
        isTask: true
      });
      if (next.launched === next.step.durations.length) {
        ready.pop();
      }
    }
  }
  return schedule;
}
