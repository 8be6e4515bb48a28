/** Logs in to Entra as the service principal that a destination's settings name. */

import {
  ClientCertificateCredential,
  ClientSecretCredential,
  type TokenCredential
} from '@azure/identity';

import { Refusal } from '../../faults';
import { type IDestinationSettings, loginKeyOf, settingKeyOf } from '../../settings';
import { LOGIN_OPTIONS, secretOf } from './secrets';

export async function principalOf(
  settings: IDestinationSettings,
  secrets: string[]
): Promise<TokenCredential> {
  const { tenantId = '', clientId = '' } = settings.values;
  if (loginKeyOf(settings) === 'secret') {
    const secret = await secretOf(settings, secrets);
    return new ClientSecretCredential(tenantId, clientId, secret, LOGIN_OPTIONS);
  }
  const certificate = await secretOf(settings, secrets, 'certificate');
  if (!certificate.includes('-----BEGIN')) {
    const key = settingKeyOf(settings, loginKeyOf(settings));
    throw new Refusal(`${key} must name a certificate in PEM, not PKCS #12`);
  }
  // An application that trusts a certificate by its subject and issuer needs the whole chain.
  const options = { ...LOGIN_OPTIONS, sendCertificateChain: true };
  return new ClientCertificateCredential(tenantId, clientId, { certificate }, options);
}
