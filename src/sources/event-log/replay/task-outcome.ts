/** How a task's end counts, and Spark's words for why it failed. */

import { asObject, asObjects, asText, type Json } from '../../../model/values/json';

/** What it adds to each counter. */
export interface IOutcome {
  completed: number;
  failed: number;
  killed: number;
  /** 0 for a task that had ended already, and whose output was lost with its executor. */
  ended: number;
  message?: string;
}

const SUCCESS: IOutcome = { completed: 1, failed: 0, killed: 0, ended: 1, message: undefined };

export function outcomeOf(failure: Json | undefined): IOutcome {
  if (!failure) {
    return SUCCESS;
  }
  const killed = Number(failure.Reason === 'TaskKilled' || failure.Reason === 'TaskCommitDenied');
  const ended = Number(failure.Reason !== 'Resubmitted');
  return { completed: 0, failed: 1 - killed, killed, ended, message: describe(failure) };
}

function describe(reason: Json): string {
  const field = (name: string, fallback = ''): string => shown(reason[name], fallback);
  switch (reason.Reason) {
    case 'Resubmitted':
      return 'Resubmitted (resubmitted due to lost executor)';
    case 'TaskResultLost':
      return 'TaskResultLost (result lost from block manager)';
    case 'TaskKilled':
      return field('Kill Reason', 'unknown reason');
    case 'TaskCommitDenied':
      return (
        `TaskCommitDenied (Driver denied task commit) for job: ${field('Job ID', '-1')}, ` +
        `partition: ${field('Partition ID', '-1')}, attemptNumber: ${field('Attempt Number', '-1')}`
      );
    case 'ExceptionFailure':
      return (
        asText(reason['Full Stack Trace']) ??
        `${field('Class Name')}: ${field('Description')}\n${asObjects(reason['Stack Trace']).map(frame).join('\n')}`
      );
    case 'FetchFailed':
      return (
        `FetchFailed(${blockManager(reason['Block Manager Address'])}, shuffleId=${field('Shuffle ID')}, ` +
        `mapIndex=${field('Map Index', 'Unknown')}, mapId=${field('Map ID')}, reduceId=${field('Reduce ID')}, ` +
        `message=\n${field('Message', 'Unknown reason')}\n)`
      );
    case 'ExecutorLostFailure': {
      const cause =
        reason['Exit Caused By App'] === false ? 'unrelated to the' : 'caused by one of the';
      const why = field('Loss Reason') && ` Reason: ${field('Loss Reason')}`;
      return `ExecutorLostFailure (executor ${field('Executor ID', 'Unknown')} exited ${cause} running tasks)${why}`;
    }
    default:
      return field('Reason', 'UnknownReason');
  }
}

function shown(value: unknown, fallback = ''): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : fallback;
}

function frame(json: Json): string {
  const line = Number(json['Line Number']);
  const file =
    shown(json['File Name'], 'Unknown Source') + (line >= 0 && json['File Name'] ? `:${line}` : '');
  return `        ${shown(json['Declaring Class'])}.${shown(json['Method Name'])}(${line === -2 ? 'Native Method' : file})`;
}

function blockManager(value: unknown): string {
  const { 'Executor ID': id, Host, Port } = asObject(value);
  return value ? `BlockManagerId(${shown(id)}, ${shown(Host)}, ${shown(Port)}, None)` : 'null';
}
