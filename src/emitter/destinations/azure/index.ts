/** The entry point of the separate bundle that holds Azure's clients. */

import type { DestinationType } from '../../settings';
import type { Opener } from '../destination';
import { openEventHub } from './event-hub';
import { openLogAnalytics } from './log-analytics';
import { openLogIngestion } from './log-ingestion';
import { openStorage } from './storage';

export const OPENERS: Record<Exclude<DestinationType, 'File'>, Opener> = {
  AzureEventHub: openEventHub,
  AzureStorage: openStorage,
  AzureLogAnalytics: openLogAnalytics,
  AzureLogIngestion: openLogIngestion
};
