import type React from 'react';

import type { TabName } from '../../../analysis/inspection/place';
import type { ITabProps } from '../navigation';
import { CompareTab } from './compare';
import { DataTab } from './data/data';
import { DiagnosisTab } from './diagnosis/diagnosis';
import { EnvironmentTab } from './environment';
import { ExecutorsTab } from './executors/executors';
import { GraphTab } from './graph';
import { JobsTab } from './jobs';
import { LogsTab } from './logs';
import { MetricsTab } from './metrics';
import { OverviewTab } from './overview/overview';
import { SqlTab } from './sql/sql';
import { StagesTab } from './stages/stages';
import { StorageTab } from './storage';
import { WhatIfTab } from './what-if';

/** docs/inspector.md has a section for each tab, which the Help button shows. */
export const TABS: Record<TabName, React.ComponentType<ITabProps>> = {
  Overview: OverviewTab,
  Jobs: JobsTab,
  Stages: StagesTab,
  Graph: GraphTab,
  Data: DataTab,
  Diagnosis: DiagnosisTab,
  Executors: ExecutorsTab,
  Storage: StorageTab,
  Environment: EnvironmentTab,
  SQL: SqlTab,
  Metrics: MetricsTab,
  Logs: LogsTab,
  'What If': WhatIfTab,
  Compare: CompareTab
};

/** The first group has the answer. The others have the evidence. */
export const TAB_GROUPS: Record<string, TabName[]> = {
  Answer: ['Overview', 'SQL', 'Diagnosis'],
  Work: ['Jobs', 'Stages', 'Graph', 'Data'],
  Cluster: ['Executors', 'Storage', 'Environment', 'Metrics', 'Logs'],
  Explore: ['What If', 'Compare']
};
