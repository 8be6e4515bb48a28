import { formatCount, formatDuration } from '../../../format';
import { sum } from '../../../statistics';
import type { Rule } from '../../rule';

/** Rates and times that are within this factor of each other count as equal. */
const MARGIN = 1.2;

/** A query whose latest batch took less than this is not reported as falling behind. */
const FLOOR_MS = 1000;

/** Rows arrive faster than a streaming query processes them, so that its batches grow. */
export const streamingBacklog: Rule = ({ application, jobs, thresholds }) => {
  const groups = new Set(
    jobs.flatMap(job => (job.streamingBatch === undefined ? [] : [job.jobGroup]))
  );
  return [...groups].flatMap(runId => {
    const batches = (application.streaming ?? []).filter(each => each.runId === runId && each.rows);
    const [first, ...recent] = batches.slice(-thresholds.backlogBatches - 1);
    const last = recent.at(-1);
    if (!first || !last || recent.length < thresholds.backlogBatches) {
      return [];
    }
    // Work out the rates here. Spark measures its input rate since it last looked for data, which
    // gives far too high a rate after an idle moment.
    const rows = sum(recent, batch => batch.rows);
    const incoming = (1000 * rows) / (last.time - first.time);
    const processed = (1000 * rows) / sum(recent, batch => batch.durationMs);
    const isGrowing = recent.every(
      (batch, place) => MARGIN * batch.durationMs >= (recent[place - 1] ?? first).durationMs
    );
    if (
      last.durationMs < FLOOR_MS ||
      incoming <= MARGIN * processed ||
      !isGrowing ||
      last.rows <= first.rows
    ) {
      return [];
    }
    const rate = (figure: number): string => formatCount(Number(figure.toPrecision(2)));
    return {
      severity: 'warning' as const,
      // The delay that has built up.
      lostMs: Math.max(last.durationMs - first.durationMs, 0),
      message:
        `Query ${last.query} gets ${rate(incoming)} rows a second, and processes ${rate(processed)}. Over ` +
        `${recent.length} batches, their time went from ${formatDuration(first.durationMs)} to ${formatDuration(last.durationMs)}.`,
      advice: `It needs about ${(incoming / processed).toFixed(1)} times the speed: more cores, with as many partitions in the source, or less work for each row.`
    };
  });
};
