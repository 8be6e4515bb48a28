import { isUtf8 } from 'node:buffer';

import { asNumber, valueAt } from '../../model/values/json';
import { viewOf } from '../../sources/event-log/byte-reader';
import { FACT } from '../../sources/event-log/task-event';
import { TaskMatcher } from '../../sources/event-log/task-matcher';
import { parseJsonObject } from '../json';
import type { LineReader } from './source';

const [TASK_START, TASK_END] = ['SparkListenerTaskStart', 'SparkListenerTaskEnd'];
/**
 * The fields that can hold an event's time, in order of preference. An event with none of them
 * takes the time of the event before it.
 */
const TIMES = [
  ['Timestamp'],
  ['time'],
  ['Completion Time'],
  ['Submission Time'],
  ['Stage Info', 'Completion Time'],
  ['Stage Info', 'Submission Time'],
  ['Task Info', 'Finish Time'],
  ['Task Info', 'Launch Time']
];

/**
 * Reads the lines of an event log. Most are task events, which `TaskMatcher` reads without parsing
 * JSON.
 */
export function eventReader(): LineReader {
  const matcher = new TaskMatcher();
  return (line, before) => {
    const properties = isUtf8(line) ? line : Buffer.from(line.toString());
    if (matcher.match(properties, viewOf(properties), 0) === properties.length) {
      const { isEnd, values } = matcher.event;
      const time = (isEnd && values[FACT.finishTime]) || values[FACT.launchTime] || before;
      return [{ time, name: isEnd ? TASK_END : TASK_START, properties }];
    }
    const text = properties.toString();
    const event = parseJsonObject(text);
    const name = event?.Event;
    if (!event || typeof name !== 'string') {
      return undefined;
    }
    if (name === TASK_START || name === TASK_END) {
      matcher.learn(text, event);
    }
    const paths = name === TASK_START ? TIMES.slice(-1) : TIMES;
    const time = paths.map(path => asNumber(valueAt(event, path)) ?? 0).find(each => each > 0);
    return [{ time: time ?? before, name, properties }];
  };
}
