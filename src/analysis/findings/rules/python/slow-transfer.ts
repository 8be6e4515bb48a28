import type { IDriverSpan } from '../../../../model/time-account';
import { formatRows, wholeSeconds } from '../../../format';
import { operatorsOf, rowsOut } from '../../../plan/operators';
import { groupBy, sum } from '../../../statistics';
import { ITERATOR_CALLS } from '../../../time/account';
import type { IAction } from '../../../time/actions';
import { overlap, spansOf } from '../../../time/spans';
import {
  type Advice,
  causeFloorMs,
  estimatedCost,
  highFloorMs,
  type IObservation,
  type IRuleInput,
  type Rule
} from '../../rule';
import { failureCauseOf } from '../failures/failed-tasks';
import { accountedMs, placeOfActions, slotsDuring } from '../../stage-facts';
import { Tuning } from '../../tuning';

const ARROW = 'spark.sql.execution.arrow.pyspark.enabled';
/** The share of a transfer's time that would remain if it went through Arrow. */
const ARROW_SHARE = 0.15;
/**
 * A log has no time for a transfer, so there a `toPandas` without Arrow is reported from this many
 * rows.
 */
const FLOOR_ROWS = 500_000;

/** Rows move between the JVM and the driver's Python one by one. */
export const slowTransfer: Rule = input => {
  const { driver, timeline } = input;
  if (input.driverErrors?.some(({ text }) => failureCauseOf(text) === 'heap')) {
    return []; // The time went on filling the heap, and the rows never arrived.
  }
  if (!driver?.some(span => span.call)) {
    return timeline.actions.flatMap(action => observeWithoutSamples(action, input) ?? []);
  }
  const moving = driver.filter(span => span.call && (span.part === 'transfer' || span.route));
  return [...groupBy(moving, span => span.call ?? '')].flatMap(
    ([call, spans]) => observeCall(call, spans, input) ?? []
  );
};

function observeCall(
  call: string,
  own: IDriverSpan[],
  input: IRuleInput
): IObservation | undefined {
  const spans = spansOf(own);
  const ms = overlap(input.timeline.spans.transfer, spans);
  if (ms <= causeFloorMs(input)) {
    return undefined;
  }
  const actions = input.timeline.actions.filter(
    ({ start, end }) => overlap([[start, end]], spans) > (end - start) / 2
  );
  const isByRow = own.some(span => span.route === 'rows');
  const isToSpark = /createDataFrame|parallelize|from_pandas/.test(call);
  const rows = isToSpark ? 0 : sum(actions, rowsReturnedBy);
  const name = call.replace(/^\w+\./, '');
  const message =
    `${name}() took ${wholeSeconds(ms)} to move ${rows ? formatRows(rows) : 'its'} rows ` +
    `${isToSpark ? 'from Python to Spark' : 'from Spark to Python'}${isByRow ? ', one by one' : ''}.`;
  const place = { message, blames: { spans }, ...placeOfActions(actions, input) };
  if (isByRow) {
    const idleMs = ITERATOR_CALLS.test(call) ? idleMsOf(actions, input) : 0;
    return {
      ...place,
      ...(idleMs > 0 && { message: `${message} It also computes only one partition at a time.` }),
      ...adviceFor(name, isToSpark, input, actions[0]),
      ...estimatedCost(ms * (1 - ARROW_SHARE) + idleMs, input)
    };
  }
  const objectsMs = overlap(
    input.timeline.spans.transfer,
    spansOf(own.filter(span => span.route === 'objects'))
  );
  if (!isToSpark && 2 * objectsMs > ms) {
    return {
      ...place,
      advice:
        'Most of that went to making a Python object of each vector, struct or map. Select plain columns or arrays first, with vector_to_array() for a vector.',
      ...estimatedCost(objectsMs, input)
    };
  }
  const advice = isToSpark
    ? 'They already go in batches. If they come from files, let Spark read those itself.'
    : 'They already go in batches, through Arrow. Only fewer rows or columns are quicker: select, filter or aggregate first.';
  return { ...place, advice, severity: 'info', lostMs: ms, floorMs: highFloorMs(input) };
}

/** The time that the actions' one-task stages would save if they ran side by side. */
function idleMsOf(actions: readonly IAction[], input: IRuleInput): number {
  // Find the stages through the jobs. An iterator's query ends at once, and the monitor does not
  // read the plan of so short a query.
  const stageIds = new Set(actions.flatMap(({ jobs }) => jobs.flatMap(job => job.stageIds)));
  const single = input.attempts.filter(
    ({ record }) => stageIds.has(record.stageId) && record.numTasks === 1
  );
  const atOnce = single[0] ? Math.min(slotsDuring(single[0], input), single.length) : 1;
  return accountedMs(single, input) * (1 - 1 / atOnce);
}

/**
 * For when the kernel's samples are missing, as in a log. The Arrow setting and the rows are known,
 * but not the time that Python spent on them.
 */
function observeWithoutSamples(action: IAction, input: IRuleInput): IObservation | undefined {
  const [query] = action.queries;
  const rows = action.title.startsWith('toPandas at') ? rowsReturnedBy(action) : 0;
  if (rows < FLOOR_ROWS || new Tuning(input, query).isOn(ARROW)) {
    return undefined;
  }
  return {
    severity: 'info',
    message: `toPandas() moved ${formatRows(rows)} rows from Spark to Python one by one.`,
    ...adviceFor('toPandas', false, input, action),
    blames: 'action',
    cause: 'toPandas',
    ...placeOfActions([action], input)
  };
}

function adviceFor(name: string, isToSpark: boolean, input: IRuleInput, action?: IAction): Advice {
  const tuning = new Tuning(input, action?.queries[0]);
  const withArrow = (lead: string, otherwise: string): Advice =>
    tuning.advise(lead, { [ARROW]: true }, otherwise);
  if (/^(?:toPandas|to_pandas|to_numpy|to_list|tolist)$/.test(name)) {
    return withArrow(
      'Let them go in batches through Arrow, which needs pyarrow',
      'Arrow is switched on, but PySpark fell back to rows. Its warning tells why: install pyarrow, or cast the column whose type it names.'
    );
  }
  const lead = isToSpark
    ? 'Give createDataFrame() a pandas DataFrame, which goes in batches through Arrow'
    : 'Aggregate in Spark where you can. If the rows are needed, use toPandas(), which moves them in batches through Arrow';
  return withArrow(`${lead} with this setting`, `${lead}.`);
}

function rowsReturnedBy({ queries }: IAction): number {
  const operators = operatorsOf(queries.at(-1));
  const [root] = operators;
  // A limit has no row count of its own, so the number that it returned is not known.
  const isLimited = operators.some(each => /CollectLimit|TakeOrdered/.test(each.name));
  return (!isLimited && root && rowsOut(root)) || 0;
}
