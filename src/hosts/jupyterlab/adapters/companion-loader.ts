import { PageConfig } from '@jupyterlab/coreutils';
import type { Kernel } from '@jupyterlab/services';

import { type IProblem, problem } from '../../../model/problems';

const SPARKMAGIC_LANGUAGES = ['pyspark', 'scala', 'sparkR'];
const LOADED_PACKAGE = "__import__('sys').modules['sparkwatch']";

interface IExpressionResult {
  status: 'ok' | 'error';
  data?: Partial<Record<string, string>>;
  ename?: string;
  evalue?: string;
}

type Results = Partial<Record<string, IExpressionResult>>;

/**
 * Make sure that the companion runs in a kernel, and resolve to the reason if it cannot. The
 * companion has usually started by itself. This starts it after `pip install --user`, which installs
 * no startup file, and reveals a kernel that lacks the package. From this request the companion also
 * learns that this page shows its own runs.
 * Rejects if the kernel restarts first.
 */
export async function loadCompanion(
  kernel: Kernel.IKernelConnection
): Promise<{ problem: IProblem | undefined; offersTunnel?: boolean }> {
  const { problem, results } = await evaluate(kernel, {
    attach: attachExpression(),
    tunnel: `${LOADED_PACKAGE}._open_tunnel()`
  });
  return {
    problem: problem ?? interpret(results?.attach),
    offersTunnel: results?.tunnel?.status === 'ok'
  };
}

/** With Sparkwatch switched off, tell a companion that runs already to show nothing either. */
export function keepCompanionQuiet(kernel: Kernel.IKernelConnection): void {
  evaluate(kernel, { attach: `${LOADED_PACKAGE}.attach()` }).catch(() => undefined);
}

async function evaluate(
  kernel: Kernel.IKernelConnection,
  expressions: Record<string, string>
): Promise<{ problem?: IProblem; results?: Results }> {
  const { language_info, banner } = await kernel.info;
  // sparkmagic's kernels give Spark's language as their own, and are IPython underneath.
  if (
    language_info.name !== 'python' &&
    !(SPARKMAGIC_LANGUAGES.includes(language_info.name) && banner.includes('IPython'))
  ) {
    return { problem: problem('not-python', `its language is ${language_info.name}`) };
  }
  for (;;) {
    const { content } = await kernel.requestExecute({
      code: '',
      silent: true,
      store_history: false,
      stop_on_error: false,
      user_expressions: expressions
    }).done;
    if (content.status === 'ok') {
      return { results: content.user_expressions as object };
    }
    if (content.status === 'error') {
      return { problem: problem('companion-off', content.ename) };
    }
    // The request was aborted, like all that were queued behind a cell that failed. Send it again.
  }
}

/**
 * The code is sent as a user expression, which binds no name, prints nothing and fails without a
 * trace. A kernel that has sparkmagic and lacks Sparkwatch imports the server's copy of the package.
 */
function attachExpression(): string {
  const has = (name: string): string => `__import__('importlib.util').util.find_spec('${name}')`;
  const path = JSON.stringify(PageConfig.getOption('sparkwatchBorrowPath'));
  return (
    `__import__('runpy').run_path(${path})['attach']() ` +
    `if ${has('sparkmagic')} and not ${has('sparkwatch')} and __import__('os').path.isfile(${path}) ` +
    "else __import__('sparkwatch').attach()"
  );
}

function interpret(result: IExpressionResult | undefined): IProblem | undefined {
  if (!result) {
    return problem('companion-off', 'the kernel is not ipykernel');
  }
  if (result.status === 'error') {
    // A folder named sparkwatch beside the notebook can be imported, but has no attach().
    return ['ModuleNotFoundError', 'AttributeError'].includes(result.ename ?? '')
      ? problem('package-missing')
      : problem('companion-off', `${result.ename ?? ''}: ${result.evalue ?? ''}`);
  }
  const reason = result.data?.['text/plain']?.slice(1, -1);
  return reason ? problem('companion-off', reason) : undefined;
}
