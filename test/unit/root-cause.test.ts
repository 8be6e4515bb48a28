import { jobFailure, rootCause, userLineInTraceback } from '../../src/analysis/failures/root-cause';
import { follow, ListedSpark } from '../support/recorded-spark';

describe('failures in recorded applications', () => {
  it.each([
    ['failures-3.5', 'RuntimeException: planted: bad row'],
    ['failures-4', '[USER_RAISED_EXCEPTION] planted: bad row']
  ])('names what was planted in %s', async (name, sqlError) => {
    const application = await follow(ListedSpark.recorded(name)).poll();
    const failures = [1, 2, 3, 4, 5].map(id => jobFailure(application, application.jobs.get(id)!));
    expect(failures).toMatchObject([
      undefined,
      { cause: 'ZeroDivisionError: division by zero', isCancellation: false },
      { cause: sqlError, isCancellation: false },
      { isCancellation: true },
      undefined
    ]);
  });
});

describe('the root cause', () => {
  const aborted =
    'Job aborted due to stage failure: Task 0 in stage 1.0 failed 4 times, most recent failure: ' +
    'Lost task 0.3 in stage 1.0 (TID 7) (10.0.0.5 executor 2): ';

  it("is a Java exception's deepest cause", () => {
    const reason = `${aborted}org.apache.spark.SparkException: Task failed\n\tat a.B.c(B.java:1)\nCaused by: java.io.IOException: No space left on device\n\tat d.E.f(E.java:2)\n\nDriver stacktrace:`;
    expect(rootCause(reason)).toBe('IOException: No space left on device');
  });

  it("is Spark's own sentence where the deepest cause says nothing", () => {
    const reason = `${aborted}org.apache.spark.SparkException: Python worker exited unexpectedly (crashed)\n\tat a.B.c(B.java:1)\nCaused by: java.io.EOFException\n`;
    expect(rootCause(reason)).toBe('Python worker exited unexpectedly (crashed)');
  });

  it("is placed in the user's file, and not in Python's library on Windows", () => {
    const frames = ['C:\\work\\prices.py', 'C:\\Python312\\Lib\\json\\decoder.py'].map(
      file => `  File "${file}", line 7, in read\n`
    );
    expect(userLineInTraceback(frames.join(''))).toBe('line 7 of prices.py, in read');
  });

  it('is the last of chained Python exceptions', () => {
    const traceback = 'Traceback (most recent call last):\n  File "a.py", line 1\n    f()\n';
    const reason = `${aborted}PythonException: ${traceback}KeyError: 1\n\nDuring handling of the above exception, another exception occurred:\n\n${traceback}ValueError: no key\n`;
    expect(rootCause(reason)).toBe('ValueError: no key');
  });

  it('is why an executor was lost', () => {
    const lost =
      'ExecutorLostFailure (executor 2 exited caused by one of the running tasks) Reason: Command exited with code 137';
    expect(rootCause(`${aborted}${lost}\nDriver stacktrace:`)).toBe(lost);
  });
});
