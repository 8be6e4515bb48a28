/** A whole number, with a comma before each three digits. */
export function withThousandsCommas(whole: number | string): string {
  return String(whole).replace(/\B(?=(?:\d{3})+$)/g, ',');
}
