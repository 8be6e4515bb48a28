import React from 'react';

import type { IFailure } from '../../analysis/failures/root-cause';
import { Mark } from '../controls/icons';
import { LineLink } from '../controls/line-link';

/** The root cause, with all that Spark said a click away. */
export function FailureNote({
  failure,
  kind,
  remark,
  children
}: React.PropsWithChildren<{
  failure: IFailure;
  kind?: string;
  remark?: string;
}>): React.JSX.Element {
  const cause = <span className="jp-Sparkwatch-cause">{failure.cause}</span>;
  return (
    <div
      className="jp-Sparkwatch-note jp-Sparkwatch-failure"
      data-finding={kind}
      data-line={failure.place?.line}
    >
      <Mark of="error" />
      <div>
        {failure.details ? (
          <details>
            <summary>
              {cause}
              <span className="jp-Sparkwatch-action">Details</span>
            </summary>
            <pre tabIndex={0}>{failure.details}</pre>
          </details>
        ) : (
          cause
        )}
        {(failure.place ?? remark) && (
          <p className="jp-Sparkwatch-quiet">
            <LineLink place={failure.place} isAction={failure.isActionLine} /> {remark}
          </p>
        )}
        {children}
      </div>
    </div>
  );
}
