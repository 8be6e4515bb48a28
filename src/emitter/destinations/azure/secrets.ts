import { DefaultAzureCredential } from '@azure/identity';
import { SecretClient } from '@azure/keyvault-secrets';

import { describeError, isRefusal, Refusal } from '../../faults';
import { type IDestinationSettings, settingKeyOf } from '../../settings';

/** The emitter has its own, longer patience. */
export const NO_RETRIES = { retryOptions: { maxRetries: 0 } };
/** An authority that is named is one of a private cloud, which the public one does not know. */
export const LOGIN_OPTIONS = { disableInstanceDiscovery: !!process.env.AZURE_AUTHORITY_HOST };

/** The key's own value, or the one in its Key Vault. */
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
    // Through a tunnel, a vault does not have the name that it asks tokens for.
    disableChallengeResourceVerification: ['localhost', '127.0.0.1'].includes(new URL(url).hostname)
  });
  const { value } = await client.getSecret(name, { abortSignal: AbortSignal.timeout(60_000) });
  if (!value?.trim()) {
    throw new Refusal('it is empty');
  }
  return value.trim();
}
