import type { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal } from '@lumino/signaling';

import type { IThresholds } from '../../../analysis/findings/thresholds';
import type { ISettings, ISettingValues } from '../../../monitor/host';

/** The user's settings, as JupyterLab stores them. */
export class Settings implements ISettings {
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
