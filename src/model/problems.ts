/** Why Sparkwatch cannot see or do something. */
export interface IProblem {
  kind: ProblemKind;
  /** A few words, for the status bar. */
  title: string;
  cause: string;
  remedy: string;
  /** The end of the log of a session that ended by itself. Such a session can be started again. */
  log?: string;
}

const RETRYING = 'Sparkwatch keeps trying; the figures are the last that it read.';

const START_AGAIN = 'Its variables are gone. Start again, and run the cells that made them.';

/**
 * Each problem's title, cause and remedy. In a cause, `%s` becomes the detail in brackets, and `%S`
 * becomes the detail as it is, which must then be whole sentences.
 */
const WORDS = {
  'no-server-extension': [
    'server extension missing',
    'The Sparkwatch server extension is not running.',
    'Run "jupyter server extension enable sparkwatch" and restart Jupyter.'
  ],
  'server-unreachable': ['Jupyter unreachable', 'The Jupyter server does not answer%s.', RETRYING],
  forbidden: [
    'not permitted',
    'The Jupyter server does not permit this.',
    'Log in again, or ask its administrator for access to the "sparkwatch" resource.'
  ],
  'version-mismatch': [
    'versions differ',
    'The page, the Jupyter server and the kernel have different versions of Sparkwatch.',
    'Install the same version for the server and the kernel, restart both, and reload the page.'
  ],
  'not-python': [
    'not a Python kernel',
    'This kernel is not a Python kernel%s.',
    "To watch Spark, run PySpark in a Python (ipykernel) kernel, or use one of sparkmagic's."
  ],
  'package-missing': [
    'package missing from the kernel',
    "The jupyterlab-sparkwatch package is not installed in this kernel's environment.",
    'Install it there with pip, and then run %load_ext sparkwatch or restart the kernel.'
  ],
  'companion-off': [
    'not loaded in the kernel',
    'Sparkwatch did not start in this kernel%s.',
    'Remove that cause and restart the kernel.'
  ],
  'no-description': [
    'kernel out of reach',
    'The Jupyter server cannot read what the kernel writes%s.',
    "Upgrade Sparkwatch in the kernel's environment, and restart the kernel."
  ],
  'kernel-gone': [
    'kernel stopped',
    'The kernel stopped or restarted, and Spark with it.',
    'Run the cell again.'
  ],
  'no-session': ['session stopped', 'The Spark session has stopped.', 'Start a new session.'],
  'ui-disabled': [
    'UI is off',
    "Spark's UI is switched off, so Spark reports nothing.",
    'Set spark.ui.enabled to true and start a new session.'
  ],
  'ui-not-found': [
    'UI not found',
    "The Spark Connect server's UI was not found%s.",
    'Set the environment variable SPARKWATCH_CONNECT_UI_URL to its address, or SPARKWATCH_CA_FILE if its certificate is not trusted, and connect again.'
  ],
  'ui-out-of-reach': [
    "Livy's progress only",
    "Spark's UI cannot be reached from here%s, so Livy's own progress is all there is.",
    'If it has another address, give that as the spark_ui_url of an endpoint for this Livy.'
  ],
  'livy-fault': [
    'waiting for Livy',
    '%S',
    'The cell waits, and asks again. Cancel or an interrupt ends the wait.'
  ],
  'livy-disagrees': [
    'driver not answering',
    'Livy lists the session as alive, but its driver no longer answers.',
    'If the application was killed, stop the session in the session panel and start again.'
  ],
  'session-not-started': [
    'session did not start',
    'The session did not start. %S',
    'Mend that, in %%configure or on the cluster, and start again.'
  ],
  'session-no-room': [
    'no room for a second session',
    'There is no room for the new session beside the running one. %S',
    'The running session goes on as it was. Stop it first to make room.'
  ],
  'session-died': ['session died', 'The session died. %S', START_AGAIN],
  'driver-exited': [
    'driver gone',
    'The Spark driver is gone. %S',
    'Start again or restart the kernel, and then make your DataFrames again.'
  ],
  'session-expired': ['session expired', 'The session expired. %S', START_AGAIN],
  'session-gone': ['session gone', 'The session is gone. %S', START_AGAIN],
  'refused-address': [
    'address refused',
    "The address of Spark's UI is refused%s.",
    'Give the driver an ordinary address with SPARK_LOCAL_IP or spark.driver.host.'
  ],
  unreachable: [
    'driver gone',
    'The Spark driver is gone%s.',
    'Start a new session with %%configure -f, or restart the kernel.'
  ],
  'name-unknown': [
    'name not found',
    "The name of the driver's host does not resolve%s.",
    'Set spark.driver.host to a name or an address that this machine knows, and start a new session.'
  ],
  'no-route': [
    'no connection',
    "No connection to Spark's UI can be made%s. The network does not let it through.",
    RETRYING
  ],
  'certificate-untrusted': [
    'certificate not trusted',
    "The certificate of Spark's UI is signed by an authority that is not trusted%s.",
    "Set SPARKWATCH_CA_FILE to the authority's PEM file before Spark starts, or Sparkwatch.ca_file on the server."
  ],
  'certificate-unfit': [
    'certificate not valid',
    "The certificate of Spark's UI is not valid%s.",
    'Set spark.driver.host to a name that it was issued for, or have a new one issued.'
  ],
  'tls-refused': [
    'TLS fault',
    "TLS could not be agreed with Spark's UI%s.",
    'Check spark.ssl.ui.protocol, and that spark.ssl.ui.needClientAuth is off.'
  ],
  'other-application': [
    'driver gone',
    "The Spark driver is gone: another application now answers on its UI's port.",
    'Restart the kernel and start a new session.'
  ],
  timeout: [
    'not answering',
    'The Spark driver is not answering%s. It may be short of memory.',
    RETRYING
  ],
  redirected: [
    'UI redirects',
    "Spark's UI redirects to another address, as it does behind a login, or once it has ended.",
    "Sparkwatch follows only YARN's proxy: use Spark's own UI for this session."
  ],
  denied: [
    'access denied',
    "Spark's UI refuses access%s.",
    'Check spark.ui.filters and spark.ui.view.acls.'
  ],
  unavailable: [
    'UI unavailable',
    "Spark's UI, or a proxy before it, is overloaded or down%s.",
    RETRYING
  ],
  'bad-reply': [
    'unreadable reply',
    "Spark's UI gave an unreadable reply%s.",
    `Check for a proxy or a login page in front of it. ${RETRYING}`
  ],
  'cannot-cancel': [
    'cannot cancel',
    'The run could not be cancelled%s.',
    'Try again, or interrupt the kernel and call sc.cancelAllJobs().'
  ],
  'may-not-cancel': [
    'cannot cancel',
    'The run could not be cancelled (not permitted).',
    'Log in again, or ask the administrator of Jupyter for "execute" on the "sparkwatch" resource.'
  ],
  'kernel-silent': ['kernel not answering', 'That could not be done%s.', 'Try again.'],
  'sidecar-failed': [
    'helper stopped',
    'The process that reads Spark beside this kernel has stopped%s.',
    'Run %sparkwatch display auto to start it again, or restart the kernel.'
  ],
  refused: ['not done', '%S', ''],
  'unreadable-cell': [
    'cell unreadable',
    'The %%configure cell cannot be read%s.',
    'Mend it first.'
  ],
  'no-endpoint': [
    'endpoint unknown',
    'No kernel uses this endpoint any more, and the server has no settings for it.',
    "Add it to Sparkwatch.endpoints in Jupyter's configuration."
  ],
  'endpoint-name': ['name not found', '%S', ''],
  'endpoint-connection': ['no connection', '%S', ''],
  'endpoint-timeout': ['no answer', '%S', ''],
  'endpoint-tls': ['TLS fault', '%S', ''],
  'endpoint-authentication': ['login refused', '%S', ''],
  'endpoint-http': ['HTTP fault', '%S', '']
} as const;

export type ProblemKind = keyof typeof WORDS;

export function isProblemKind(kind: string): kind is ProblemKind {
  return Object.hasOwn(WORDS, kind);
}

export function problem(kind: ProblemKind, detail = ''): IProblem {
  const [title, cause, remedy] = WORDS[kind];
  const filled = cause.replace(/%s/i, mark => (mark === '%s' && detail ? ` (${detail})` : detail));
  return { kind, title, cause: filled, remedy };
}

export class ProblemError extends Error {
  constructor(kind: ProblemKind, detail?: string) {
    const described = problem(kind, detail);
    super(described.cause);
    this.problem = described;
  }

  readonly problem: IProblem;
}

/**
 * The problem behind an error. Any error other than a `ProblemError` is taken to come from a reply
 * of an unexpected shape.
 */
export function problemOf(error: unknown): IProblem {
  return error instanceof ProblemError
    ? error.problem
    : problem('bad-reply', "it is not what Spark's API sends");
}
