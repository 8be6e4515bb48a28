import { DefaultAzureCredential } from '@azure/identity';
import { SecretClient } from '@azure/keyvault-secrets';

import { describeError, isRefusal, Refusal } from '../../faults';
import { type IDestinationSettings, settingKeyOf } from '../../settings';

/** Switches off the retries of Azure's clients, because `Sender` retries, and for longer. */
export const NO_RETRIES = { retryOptions: { maxRetries: 0 } };
/**
 * If `AZURE_AUTHORITY_HOST` is set, it is taken to be a private cloud, which the public cloud's
 * discovery service does not know.
 */
export const LOGIN_OPTIONS = { disableInstanceDiscovery: !!process.env.AZURE_AUTHORITY_HOST };

/**
 * A destination's secret or certificate: the value in its settings, or else the one in its Key
 * Vault.
 */
export async function secretOf(
  settings: IDestinationSettings,
  secrets: string[],
  kind: 'secret' | 'certificate' = 'secret'
): Promise<string> {
  const { values } = settings;
  const [vault = '', name = ''] = [
    values[`${kind}.keyVault`],
    values[`${kind}.keyVault.${kind}Name`]
  ];
  const secret =
    values[kind] ??
    (await fromVault(vault, name).catch((error: unknown) => {
      const message = `${settingKeyOf(settings, `${kind}.keyVault`)} does not give ${name}: ${describeError(error)}`;
      throw isRefusal(error) ? new Refusal(message) : new Error(message);
    }));
  secrets.push(secret);
  return secret;
}

async function fromVault(vault: string, name: string): Promise<string> {
  const url = vault.includes('://')
    ? vault
    : `https://${vault.includes('.') ? vault : `${vault}.vault.azure.net`}`;
  const client = new SecretClient(url, new DefaultAzureCredential(LOGIN_OPTIONS), {
    ...NO_RETRIES,
    // A vault that is reached through a local tunnel asks for tokens under a name other than its
    // address.
    disableChallengeResourceVerification: ['localhost', '127.0.0.1'].includes(new URL(url).hostname)
  });
  const { value } = await client.getSecret(name, { abortSignal: AbortSignal.timeout(60_000) });
  if (!value?.trim()) {
    throw new Refusal('it is empty');
  }
  return value.trim();
}
