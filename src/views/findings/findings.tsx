import React, { useState } from 'react';

import {
  FINDING_TITLES,
  type FindingKind,
  KINDS_FOR_ANY_WORK
} from '../../analysis/findings/kinds';
import { rankByKind } from '../../analysis/findings/ranking';
import type { IFinding, ISettingChange } from '../../analysis/findings/rule';
import { formatCount, plural } from '../../analysis/format';
import type { IKeySubject } from '../../analysis/keys/key-subject';
import { Action } from '../controls/action';
import { LineLink } from '../controls/line-link';
import { Note } from '../controls/note';

/** A finding has a button for each action that is given. */
export interface IFindingActions {
  onDiagnose?: (finding: IFinding) => void;
  onApply?: (changes: readonly ISettingChange[]) => void;
  onShowKeys?: (subject: IKeySubject) => void;
  /** What Profile would sample for a finding, while that is still running. */
  profileOf?: (finding: IFinding) => (() => void) | undefined;
  /** Mutes the kind everywhere. */
  onMute?: (kind: FindingKind) => void;
  onMuteForCell?: (kind: FindingKind) => void;
}

/** A loop can make the same finding without end. */
const MAX_OF_A_KIND = 20;

/** At first it shows the worst finding of each of the costliest kinds. A button shows the rest. */
export function Findings({
  findings,
  kindsShown = Infinity,
  ...actions
}: { findings: readonly IFinding[]; kindsShown?: number } & IFindingActions): React.JSX.Element {
  const [showsAll, setShowsAll] = useState(false);
  const groups = rankByKind(findings);
  const shown = showsAll
    ? groups.flatMap(group => group.slice(0, MAX_OF_A_KIND))
    : groups.slice(0, kindsShown).flatMap(group => group.slice(0, 1));
  const more = findings.length - shown.length;
  return (
    <>
      {shown.map((finding, index) => (
        <Note
          key={index}
          severity={finding.severity}
          data-finding={finding.kind}
          data-line={finding.source?.line}
        >
          <p>
            <strong>{FINDING_TITLES[finding.kind]}.</strong>{' '}
            <LineLink place={finding.place ?? finding.source} isAction={finding.isActionLine} />
            {finding.source && ' '}
            {finding.message}
          </p>
          {finding.advice && <p className="jp-Sparkwatch-quiet">{finding.advice}</p>}
          <FindingButtons finding={finding} {...actions} />
        </Note>
      ))}
      {more > 0 &&
        (showsAll ? (
          <p className="jp-Sparkwatch-quiet">And {formatCount(more)} that cost less.</p>
        ) : (
          <Action onClick={() => setShowsAll(true)}>Show {plural(more, 'more finding')}</Action>
        ))}
    </>
  );
}

export function FindingButtons({
  finding,
  onDiagnose,
  onApply,
  onShowKeys,
  profileOf,
  onMute,
  onMuteForCell
}: { finding: IFinding } & IFindingActions): React.JSX.Element {
  const { kind, changes, keys } = finding;
  const profile = profileOf?.(finding);
  const hasEvidence = kind !== 'driver-error' || finding.sqlId !== undefined;
  return (
    <div className="jp-Sparkwatch-actions">
      {onShowKeys && keys && (
        <Action title="Find the values that hold the most rows" onClick={() => onShowKeys(keys)}>
          Show keys
        </Action>
      )}
      {profile && (
        <Action title="See what its tasks are doing" onClick={profile}>
          Profile
        </Action>
      )}
      {onDiagnose && hasEvidence && <Action onClick={() => onDiagnose(finding)}>Diagnose</Action>}
      {onApply && changes && <Action onClick={() => onApply(changes)}>Apply</Action>}
      {onMuteForCell && !KINDS_FOR_ANY_WORK.includes(kind) && finding.severity !== 'error' && (
        <Action
          title="Never show this kind under this cell again"
          onClick={() => onMuteForCell(kind)}
        >
          I mean this
        </Action>
      )}
      {onMute && (
        <Action title="Never show this kind again" onClick={() => onMute(kind)}>
          Mute
        </Action>
      )}
    </div>
  );
}
