/**
 * Quickselect: the value that sorting `values[from..to]` would put at index `rank`, much faster
 * than a sort. It reorders the values so that none before `rank` is greater, so the search for a
 * higher rank can start from `rank`.
 */
export function selectByRank(values: Float64Array, from: number, to: number, rank: number): number {
  while (from < to) {
    const pivot = values[from + Math.floor(Math.random() * (to - from + 1))] ?? 0;
    let [left, right] = [from, to];
    while (left <= right) {
      while ((values[left] ?? pivot) < pivot) {
        left++;
      }
      while ((values[right] ?? pivot) > pivot) {
        right--;
      }
      if (left <= right) {
        const moved = values[left] ?? 0;
        values[left++] = values[right] ?? 0;
        values[right--] = moved;
      }
    }
    if (rank <= right) {
      to = right;
    } else if (rank >= left) {
      from = left;
    } else {
      break;
    }
  }
  return values[rank] ?? 0;
}
