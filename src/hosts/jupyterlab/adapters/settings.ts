import type { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal } from '@lumino/signaling';

import type { IThresholds } from '../../../analysis/findings/thresholds';
import type { IPaceSettings } from '../../../monitor/polling/pace';

/** As in schema/plugin.json, which has the defaults. */
export interface ISettingValues extends IThresholds {
  enabled: boolean;
  folding: 'auto' | 'folded' | 'unfolded';
  fastestPollMs: number;
  idlePollSeconds: number;
  notices: 'page' | 'desktop' | 'off';
  noticeAfterSeconds: number;
  saveSummaries: boolean;
  feedbackUrl: string;
  azureTenantId: string;
}

/** The user's settings, in the units that the code uses. */
export class Settings {
  constructor(private readonly _stored: ISettingRegistry.ISettings) {
    _stored.changed.connect(this._onChanged, this);
  }

  readonly changed = new Signal<this, void>(this);

  get values(): ISettingValues {
    return this._stored.composite as unknown as ISettingValues;
  }

  get thresholds(): IThresholds {
    return this.values;
  }

  get pace(): IPaceSettings {
    return { fastestMs: this.values.fastestPollMs, idleMs: this.values.idlePollSeconds * 1000 };
  }

  setEnabled(enabled: boolean): Promise<void> {
    return this._stored.set('enabled', enabled);
  }

  setMuted(kind: string, isMuted: boolean): Promise<void> {
    const others = this.values.mutedFindings.filter(each => each !== kind);
    return this._stored.set('mutedFindings', isMuted ? [...others, kind] : others);
  }

  private _onChanged(): void {
    this.changed.emit();
  }
}
