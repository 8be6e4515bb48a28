/** Writes a whole number with commas, such as `1,234,567`. */
export function withThousandsCommas(whole: number | string): string {
  return String(whole).replace(/\B(?=(?:\d{3})+$)/g, ',');
}
