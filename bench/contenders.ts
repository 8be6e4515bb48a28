/** A monitor, set up as its own documentation says. */
export interface IContender {
  name: string;
  /** The JupyterLab extensions that it needs. All others in the list are disabled for its turn. */
  extensions: string[];
  /** An IPython extension that must be loaded as the kernel starts. */
  kernelExtension?: string;
  /** Python that leaves `settings`, the Spark settings that it needs. */
  setUp: string;
  /** The elements whose text is a job's `done/total`. */
  count?: string;
  /** Its script, below the environment, where it is a peer. */
  bundle?: RegExp;
}

export const NONE: IContender = { name: 'none', extensions: [], setUp: 'settings = {}' };

export const SPARKWATCH: IContender = {
  name: 'sparkwatch',
  extensions: ['jupyterlab-sparkwatch'],
  setUp: 'settings = {}',
  count: '.jp-Sparkwatch-tasks'
};

/** Sparkwatch in the kernel alone, as with a front end that has never heard of it. */
export const KERNEL_ONLY: IContender = {
  name: 'kernel only',
  extensions: [],
  setUp: 'settings = {}'
};

export const PEERS: IContender[] = [
  {
    name: 'managed-spark-cell-monitoring',
    extensions: ['anywidget', '@jupyter-widgets/jupyterlab-manager'],
    setUp: `%load_ext managed_spark_cell_monitoring
import managed_spark_cell_monitoring as peer
settings = {
    "spark.extraListeners": "managed_spark_cell_monitoring.listener.JupyterManagedSparkCellMonitoringListener",
    "spark.driver.extraClassPath": peer.get_jar_path("4"),
}`,
    count: '.active-job-count',
    bundle: /managed_spark_cell_monitoring\/static\/widget\.js$/
  },
  {
    name: 'sparkmonitor',
    extensions: ['sparkmonitor'],
    kernelExtension: 'sparkmonitor.kernelextension',
    setUp: `from sparkmonitor.kernelextension import get_listener_jar_path
settings = {
    "spark.extraListeners": "sparkmonitor.listener.JupyterSparkMonitorListener",
    "spark.driver.extraClassPath": get_listener_jar_path("4", "2.13"),
}`,
    count: '.tdjobitemprogress .data',
    bundle: /labextensions\/sparkmonitor\/static\/.*\.js$/
  }
];

export const CONTENDERS = [NONE, SPARKWATCH, ...PEERS];
