/** What a person does with a view, and what they read in it. */

import { act, screen, within } from '@testing-library/react';
import userEvent from '@testing-library/user-event';

export const user = userEvent.setup({ delay: null, pointerEventsCheck: 0 });

type Name = string | RegExp;

export function button(name: Name, parent = document.body): HTMLElement {
  return within(parent).getByRole('button', { name });
}

/** Clicks a button, and lets the view take in the answers that its callbacks give at once. */
export function press(name: Name, parent = document.body): Promise<void> {
  return click(button(name, parent));
}

export function click(element: HTMLElement): Promise<void> {
  return act(async () => element.click());
}

export function region(name: Name): HTMLElement {
  return screen.getByRole('region', { name });
}

/** Replaces what a field holds. */
export async function fill(field: HTMLElement, text: string): Promise<void> {
  await user.clear(field);
  await user.paste(text);
}

/** With Jest's fake timers on, lets this much time pass. */
export function pass(ms: number): Promise<void> {
  return act(() => jest.advanceTimersByTimeAsync(ms));
}

export function textsOf(elements: Iterable<Element>): string[] {
  return [...elements].map(each => each.textContent!.trim());
}

export function buttonsIn(parent: HTMLElement): string[] {
  return textsOf(within(parent).queryAllByRole('button'));
}

/** The text of each cell of each row in a table's body. */
export function cellsIn(parent: HTMLElement): string[][] {
  return [...parent.querySelectorAll('tbody tr')].map(row => textsOf(row.children));
}

/** The same rows, with the cells by their columns' titles. */
export function rowsIn(parent: HTMLElement): Record<string, string>[] {
  const titles = textsOf(parent.querySelector('thead tr')!.children);
  return cellsIn(parent).map(cells =>
    Object.fromEntries(cells.map((text, at) => [titles[at], text]))
  );
}

/** The terms of the description lists, with their values. */
export function factsIn(parent: HTMLElement): Record<string, string> {
  const terms = [...parent.querySelectorAll('dt')];
  return Object.fromEntries(terms.map(term => textsOf([term, term.nextElementSibling!])));
}

/** The file that the browser is given to save during `action`. */
export async function downloadOf(action: () => Promise<unknown>) {
  const blobs: Blob[] = [];
  URL.createObjectURL = blob => `blob:${blobs.push(blob as Blob)}`;
  URL.revokeObjectURL = () => undefined;
  const link = jest.spyOn(HTMLAnchorElement.prototype, 'click').mockReturnValue();
  await action();
  const reader = new FileReader();
  reader.readAsArrayBuffer(blobs[0]);
  await new Promise(resolve => (reader.onload = resolve));
  const text = Buffer.from(reader.result as ArrayBuffer).toString();
  return { name: (link.mock.contexts.at(-1) as HTMLAnchorElement).download, text };
}

/** The text that is put on the clipboard during `action`. */
export async function copyOf(action: () => Promise<unknown>): Promise<string> {
  const setData = jest.fn();
  document.execCommand = command =>
    !document.dispatchEvent(
      Object.assign(new Event(command, { cancelable: true }), { clipboardData: { setData } })
    );
  await action();
  return setData.mock.calls[0][1];
}
