/** The table of many applications. This module is loaded when one is first opened. */

import type { ServerConnection } from '@jupyterlab/services';
import React, { useEffect, useMemo, useState } from 'react';

import type { IPlace } from '../../../analysis/inspection/place';
import type { IApplicationRow } from '../../../analysis/survey/application-row';
import type { ISurveyState } from '../../../analysis/survey/survey';
import { SurveyTab } from '../../../views/finished-applications/survey-tab';
import type { Settings } from '../adapters/settings';
import { SurveyReader, type SurveySubject } from '../adapters/survey-reader';
import type { Origin } from '../worker/messages';

export interface ISurveyProps {
  serverSettings: ServerConnection.ISettings;
  settings: Settings;
  subject: SurveySubject;
  title: string;
  onOpen: (origin: Origin, title: string, wantedPlace?: IPlace) => void;
}

export default function Survey(props: ISurveyProps): React.JSX.Element | null {
  const { serverSettings, settings, subject, title, onOpen } = props;
  const [state, setState] = useState<ISurveyState>();
  const reader = useMemo(
    () => new SurveyReader(serverSettings, subject, settings.thresholds, setState),
    [serverSettings, subject, settings]
  );
  useEffect(() => {
    void reader.read();
    return () => reader.stop();
  }, [reader]);
  const open = (row: IApplicationRow, place?: IPlace): void => {
    const origin = reader.originOf(row.source);
    if (origin) {
      onOpen(origin, `${row.name} ${row.id}`.trim(), place);
    }
  };
  return state ? (
    <SurveyTab
      title={title}
      state={state}
      onStop={() => reader.stop()}
      onReadMore={() => void reader.read()}
      onOpen={row => open(row)}
      onCompare={(before, after) => {
        open(before);
        open(after, { tab: 'Compare', id: before.id });
      }}
    />
  ) : null;
}
