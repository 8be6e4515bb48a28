/**
 * Call back once the process that started this one has gone. npm passes a signal on to its shell
 * alone, which dies of the signal and would leave this process behind.
 * @param {() => void} callback
 */
export function whenParentEnds(callback) {
  const parent = process.ppid;
  const check = setInterval(() => {
    if (process.ppid !== parent) {
      clearInterval(check);
      callback();
    }
  }, 500);
}
