/** Reads the exceptions in an error's text: a stage's failure reason, or the error of a cell. */

export interface IException {
  /** Without its package. Empty where the text names no class. */
  name: string;
  message: string;
  /** Whether Spark or PySpark worded the message, and not a library below them. */
  isSparks: boolean;
}

const TRACEBACK = 'Traceback (most recent call last):';
/** What Spark, py4j and Spark Connect put before an exception. */
const PREFIX =
  /^(?:Caused by: |: |\(?(?:[\w$]+\.)*SparkException[:)] (?=Job aborted)|Job aborted due to stage failure: |.{0,200}?most recent failure: (?:Lost task \S+ in stage \S+ \([^)]*\)(?: \([^)]*\))?: )?)+/;
/** `java.io.IOException: text`, or with Spark Connect `(java.io.IOException) text`. */
const CLASS =
  /^\(?((?:[a-z_]\w*\.)+(?=[A-Z]))?([A-Z][\w$]*(?:Exception|Error|Throwable))(?:[:)] ?|$)/;
/** These say only that something inside them failed. */
const WRAPPER =
  /^(?:An error occurred while calling|An exception was thrown from the Python worker|Exception thrown in (?:awaitResult|Future)|Task failed(?: while writing rows|$)|(?:Writing job|Job) (?:aborted|failed)\.?$|Multiple failures in stage|Error while instantiating|Encountered error while reading file|\[(?:TASK_WRITE_FAILED|FAILED_READ_FILE\.NO_HINT|FAILED_EXECUTE_UDF|STREAM_FAILED|PYTHON_EXCEPTION|INTERNAL_ERROR\] The Spark SQL phase))/;
const MOST_MESSAGE_LINES = 5;

/** The outermost first. Wrappers that say nothing of their own are left out, unless all are such. */
export function exceptionsIn(text: string): IException[] {
  const all = exceptionsWithWrappers(text);
  const telling = all.filter(({ message }) => !WRAPPER.test(message));
  return telling.length ? telling : all;
}

export function exceptionsWithWrappers(text: string): IException[] {
  const lines = (text.split('\nDriver stacktrace:')[0] ?? '').trim().split(/\r?\n/);
  const found = lines.flatMap((line, place) =>
    place === 0 || /^(?:Caused by)?: /.test(line) || lines[place - 1] === 'JVM stacktrace:'
      ? exceptionAt(lines, place)
      : []
  );
  const inPython = pythonException(lines);
  return inPython ? [inPython] : found;
}

/** The exception of the last Python traceback: the first unindented line after its heading. */
function pythonException(lines: readonly string[]): IException | undefined {
  const heading = lines.findLastIndex(line => line.includes(TRACEBACK));
  const place = lines.findIndex((line, at) => at > heading && /^\S/.test(line));
  return heading < 0 || place < 0 ? undefined : exceptionAt(lines, place);
}

function exceptionAt(lines: readonly string[], place: number): IException {
  const exception = {
    name: '',
    message: (lines[place] ?? '').replace(PREFIX, ''),
    isSparks: false
  };
  // A wrapper often has the whole of its cause as its message, so the last class counts.
  for (let named; (named = CLASS.exec(exception.message));) {
    const [whole, home = '', name = ''] = named;
    exception.name = name;
    exception.isSparks = /^(?:org\.apache\.spark|pyspark)\./.test(home) || (!home && place === 0);
    exception.message = exception.message.slice(whole.length).replace(PREFIX, '');
  }
  for (const next of lines.slice(place + 1, place + MOST_MESSAGE_LINES)) {
    const isWhole = /(?:[.;?!\])]|SQLSTATE: \w+)\s*$/.test(exception.message);
    if (isWhole || !/^(?!Caused by|JVM stack|Traceback|at )[A-Za-z([]/.test(next)) {
      break;
    }
    exception.message += ` ${next}`;
  }
  exception.message = exception.message
    .replace(/\s*SQLSTATE: \w+|;+\s*$/g, '')
    .replace('.; ', '; ')
    .trim();
  return exception;
}

/** One line. A class's name is left out where it adds nothing to Spark's message. */
export function describeException({ name, message }: IException): string {
  const isNeeded = !message || !(name === 'SparkException' || /^\[[A-Z_.\d]+\]/.test(message));
  return [isNeeded && name, message.replace(/;$/, '')].filter(Boolean).join(': ');
}
