import React, { useRef } from 'react';

import { useBox } from '../box';
import { IsVisible, Pending, useLoaded } from '../loading';
import { type IInspectorProps, Inspector } from './inspector';
import type { IPlace } from '../../analysis/inspection/place';
import { type ILiveSession, LiveSession } from './surroundings';

export interface ILiveState extends IInspectorProps {
  session: ILiveSession | undefined;
  pauseMs: number;
}

export interface ILiveInspectorProps {
  /** It gives the same object while nothing has changed. */
  read: () => Promise<ILiveState>;
  /** Another object leads there again. */
  place?: IPlace;
  children?: React.ReactNode;
}

/** The inspector over a session. It reads only while it is on the screen. */
export function LiveInspector(props: ILiveInspectorProps): React.JSX.Element {
  const node = useRef<HTMLDivElement>(null);
  const { isSeen } = useBox(node);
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
    <Pending of={loaded} />
  );
}
