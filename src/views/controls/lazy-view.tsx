import React from 'react';

import { Note } from './note';

/**
 * A view whose code is fetched when it is first shown. If the server is unreachable then, a note takes
 * its place. An error would instead take away the views around it, which say that the server is gone.
 */
export function lazyView<Props extends object>(
  name: string,
  load: () => Promise<{ default: React.FC<Props> }>
): React.FC<Props> {
  const Missing: React.FC<Props> = () => (
    <Note severity="error">
      <p>{name} could not be loaded. Reload the page.</p>
    </Note>
  );
  const View = React.lazy(() => load().catch(() => ({ default: Missing }))) as React.ElementType;
  return props => (
    <React.Suspense>
      <View {...props} />
    </React.Suspense>
  );
}
