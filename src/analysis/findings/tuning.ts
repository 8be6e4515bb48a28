import { clusterManagerOf, sizeInBytes } from '../../model/settings/spark-settings';
import { asObject, asText } from '../../model/values/json';
import type { IRecordedQuery } from '../../model/application/query';
import type { IStage } from '../../model/application/records';
import { defaultOf, sparkHasSetting, isTrue } from '../settings/spark-defaults';
import type { Advice, IRuleInput, ISettingChange } from './rule';

export const SQL_KEYS = {
  adaptive: 'spark.sql.adaptive.enabled',
  advisorySize: 'spark.sql.adaptive.advisoryPartitionSizeInBytes',
  broadcastSize: 'spark.sql.autoBroadcastJoinThreshold',
  partitions: 'spark.sql.shuffle.partitions',
  splitSize: 'spark.sql.files.maxPartitionBytes'
};

/** How `repartition(n)` shows in a plan. */
export const REPARTITION_BY_NUMBER = /REPARTITION_(?:BY|WITH)_NUM|RoundRobinPartitioning/;

/** Settings that are never advised on Databricks, which sizes its clusters itself. */
const NOT_ON_DATABRICKS = /^spark\.(?:dynamicAllocation\.|(?:executor|driver)\.memory)/;

type Wanted = Partial<Record<string, string | number | boolean>>;

/** Reads the settings that some work ran under, and words advice to change them. */
export class Tuning {
  constructor(
    private readonly _input: IRuleInput,
    private readonly _query?: IRecordedQuery
  ) {}

  get(key: string): string | undefined {
    const { settings, version } = this._input;
    const value = asText(asObject(this._query?.row.modifiedConfigs)[key]) ?? settings[key];
    return (value ?? defaultOf(key, version))?.trim();
  }

  isOn(key: string): boolean {
    return sparkHasSetting(key, this._input.version) && isTrue(this.get(key));
  }

  /**
   * A size setting in bytes. `unit` applies to a number without a unit. A value that is no size,
   * such as -1 for "off", gives zero.
   */
  bytes(key: string, unit = 'b'): number {
    return sizeInBytes(this.get(key), unit) ?? 0;
  }

  /**
   * A wanted value that lowers a size setting to `bytes`. Empty if it is about that small already.
   */
  atMost(key: string, bytes: number): Wanted {
    return this.bytes(key) > 1.5 * bytes ? { [key]: asSizeSetting(bytes) } : {};
  }

  get version(): string | undefined {
    return this._input.version;
  }

  get isDatabricks(): boolean {
    return Object.keys(this._input.settings).some(key =>
      key.startsWith('spark.databricks.cluster')
    );
  }

  get hasDynamicAllocation(): boolean {
    return (
      this.isOn('spark.dynamicAllocation.enabled') &&
      clusterManagerOf(this.get('spark.master')) !== 'local'
    );
  }

  /** The key that sets the heap of the JVM that runs tasks. */
  get heapKey(): string {
    const isLocal = clusterManagerOf(this.get('spark.master')) === 'local';
    return isLocal ? 'spark.driver.memory' : 'spark.executor.memory';
  }

  /** Whether the query's partitions follow the settings, and not a number in its code. */
  get setsPartitions(): boolean {
    const plan = asText(this._query?.row.planDescription);
    return !!plan && !REPARTITION_BY_NUMBER.test(plan);
  }

  /** Whether the number of the stage's tasks comes from `spark.sql.shuffle.partitions`. */
  setsTasksOf({ shuffleReadBytes, numTasks }: IStage): boolean {
    return (
      this.setsPartitions &&
      shuffleReadBytes > 0 &&
      this.get(SQL_KEYS.partitions) === String(numTasks)
    );
  }

  get mergesPartitions(): boolean {
    return (
      this.isOn(SQL_KEYS.adaptive) && this.isOn('spark.sql.adaptive.coalescePartitions.enabled')
    );
  }

  /**
   * Advice that reads "`lead`: key = value, …". A wanted value is left out if it is set already, or
   * if this Spark or platform lacks the setting. If none is left, the advice is `otherwise`.
   */
  advise(lead: string, wanted: Wanted, otherwise: string): Advice {
    const changes: ISettingChange[] = Object.entries(wanted)
      .filter(([key, to]) => to !== undefined && sparkHasSetting(key, this._input.version))
      .filter(([key]) => !NOT_ON_DATABRICKS.test(key) || !this.isDatabricks)
      .map(([key, to]) => ({ key, from: this.get(key), to: String(to) }))
      .filter(({ from, to }) => from?.toLowerCase() !== to.toLowerCase());
    const listed = changes.map(({ key, to }) => `${key} = ${to}`).join(', ');
    return changes.length ? { advice: `${lead}: ${listed}.`, changes } : { advice: otherwise };
  }
}

/** Writes a size in the form of a setting, such as `64m`, rounded up to whole MiB. */
export function asSizeSetting(bytes: number): string {
  const mebibytes = Math.max(Math.ceil(bytes / 2 ** 20), 1);
  return mebibytes % 1024 ? `${mebibytes}m` : `${mebibytes / 1024}g`;
}
