import React from 'react';

import { Note } from '../controls/note';

/** If a tab throws on an unusual log, this shows the error, and the other tabs still work. */
export class FaultBoundary extends React.Component<React.PropsWithChildren, { fault?: string }> {
  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: String(error) };
  }

  state: { fault?: string } = {};

  render(): React.ReactNode {
    return this.state.fault === undefined ? (
      this.props.children
    ) : (
      <Note severity="error">
        <p>This tab cannot show this application ({this.state.fault}).</p>
      </Note>
    );
  }
}
