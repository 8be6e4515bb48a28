import React, { useRef } from 'react';

import type { IPlace } from '../../analysis/inspection/place';
import { IsVisible, LoadingNote, useLoaded } from '../controls/loading';
import { useParentBox } from '../controls/parent-box';
import { type ILiveSession, LiveSession } from './host-contexts';
import { type IInspectorProps, Inspector } from './inspector';

export interface ILiveState extends IInspectorProps {
  session: ILiveSession | undefined;
  pauseMs: number;
}

export interface ILiveInspectorProps {
  /** It must give the same object for as long as nothing has changed. */
  read: () => Promise<ILiveState>;
  /** The place to show. Pass a new object to go there again after the person has moved on. */
  place?: IPlace;
  children?: React.ReactNode;
}

/** The inspector over a session. It reads only while it is on the screen. */
export function LiveInspector(props: ILiveInspectorProps): React.JSX.Element {
  const node = useRef<HTMLDivElement>(null);
  const { isSeen } = useParentBox(node);
  return (
    <div ref={node} className="jp-Sparkwatch-live">
      <IsVisible.Provider value={isSeen}>
        <Loaded {...props} />
      </IsVisible.Provider>
    </div>
  );
}

function Loaded({ read, place, children }: ILiveInspectorProps): React.JSX.Element {
  const loaded = useLoaded(read, '', state => state?.pauseMs ?? 1000);
  return loaded.value ? (
    <LiveSession.Provider value={loaded.value.session}>
      <Inspector {...loaded.value} wantedPlace={place}>
        {children}
      </Inspector>
    </LiveSession.Provider>
  ) : (
    <LoadingNote of={loaded} />
  );
}
