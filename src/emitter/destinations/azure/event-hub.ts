/** Sends each record to an Azure Event Hub as one event. */

import { EventHubProducerClient } from '@azure/event-hubs';

import { Refusal } from '../../faults';
import { asJsonLines } from '../../records';
import { faultOfConnectionString, type IDestinationSettings, settingKeyOf } from '../../settings';
import type { Opener } from '../destination';
import { principalOf } from './principal';
import { NO_RETRIES, secretOf } from './secrets';

/** Room for the AMQP headers of an event and of its batch. */
const WRAPPING_BYTES = 1024;

export const openEventHub: Opener = async (settings, secrets) => {
  const client = await clientOf(settings, secrets);
  // The size limit depends on the hub's tier, and an empty batch reports it.
  const { maxSizeInBytes } = await client.createBatch().catch(async (error: unknown) => {
    await client.close();
    throw error;
  });
  return {
    maxRecordBytes: maxSizeInBytes - WRAPPING_BYTES,
    async send(_origin, records, abortSignal) {
      let batch = await client.createBatch({ abortSignal });
      for (const record of records) {
        const event = {
          body: asJsonLines([record]).subarray(0, -1),
          contentType: 'application/json'
        };
        if (!batch.tryAdd(event)) {
          await client.sendBatch(batch, { abortSignal });
          batch = await client.createBatch({ abortSignal });
          if (!batch.tryAdd(event)) {
            throw new Error(`The hub does not take a record of ${record.size} bytes`);
          }
        }
      }
      await client.sendBatch(batch, { abortSignal });
    },
    close: () => client.close()
  };
};

async function clientOf(
  settings: IDestinationSettings,
  secrets: string[]
): Promise<EventHubProducerClient> {
  const { hostName, entityPath = '' } = settings.values;
  if (hostName) {
    // The portal shows the name as https://NAME:443/ too, but AMQP has a port of its own.
    const host = hostName.replace(/^\w+:\/\/|(?::443)?\/?$/g, '');
    const principal = await principalOf(settings, secrets);
    return new EventHubProducerClient(host, entityPath, principal, NO_RETRIES);
  }
  const secret = await secretOf(settings, secrets);
  const fault = faultOfConnectionString(secret);
  if (fault) {
    throw new Refusal(`${settingKeyOf(settings, 'secret')} ${fault}`);
  }
  return new EventHubProducerClient(secret, NO_RETRIES);
}
