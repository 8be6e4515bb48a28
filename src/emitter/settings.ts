/**
 * Reads and checks the emitter's settings, which use Synapse's keys. docs/emitter.md lists them.
 */

import { createHash } from 'node:crypto';

import { localPath } from './files';

export const CATEGORIES = ['DriverLog', 'ExecutorLog', 'EventLog', 'Metrics'] as const;
export type Category = (typeof CATEGORIES)[number];

const LIST = 'spark.synapse.diagnostic.emitters';
const PREFIX = 'spark.synapse.diagnostic.emitter.';
const COMMON = [
  'type',
  'categories',
  'filter.eventName.match',
  'filter.loggerName.match',
  'filter.metricName.match'
];
const SECRET = [
  'secret',
  'secret.keyVault',
  'secret.keyVault.secretName',
  'secret.keyVault.linkedService'
];
const CERTIFICATE = [
  'certificate.keyVault',
  'certificate.keyVault.certificateName',
  'certificate.keyVault.linkedService'
];
/** With these, a hub is reached as a service principal, and not by a connection string. */
const HUB_PRINCIPAL = ['hostName', 'entityPath', 'tenantId', 'clientId'];
const RULES = ['log', 'event', 'metric', 'meta'].flatMap(kind => [`${kind}Dcr`, `${kind}Stream`]);
const TYPES = {
  AzureEventHub: { needs: [], takes: [...SECRET, ...CERTIFICATE, ...HUB_PRINCIPAL] },
  AzureStorage: { needs: ['uri'], takes: [...SECRET, 'auth'] },
  AzureLogAnalytics: { needs: ['workspaceId'], takes: [...SECRET, 'uri'] },
  AzureLogIngestion: {
    needs: ['dceUri', 'tenantId', 'clientId'],
    takes: [...SECRET, ...CERTIFICATE, ...RULES]
  },
  File: { needs: ['uri'], takes: [] }
} satisfies Record<string, { needs: string[]; takes: string[] }>;

export type DestinationType = keyof typeof TYPES;
export type Settings = Readonly<Partial<Record<string, string>>>;

export interface IDestinationSettings {
  name: string;
  type: DestinationType;
  categories: Category[];
  /**
   * The destination's settings, keyed by what follows its name in the full key, such as `secret`.
   */
  values: Settings;
}

class BadSetting extends Error {}

/** A destination with a mistake in its settings is left out, and the others go ahead. */
export function readDestinations(settings: Settings): {
  destinations: IDestinationSettings[];
  faults: string[];
} {
  const names = listOf(settings[LIST]);
  const faults = names.length ? [] : [`${LIST} names no destination.`];
  const destinations = names.flatMap(name => {
    try {
      return readDestination(name, settings);
    } catch (error) {
      if (!(error instanceof BadSetting)) {
        throw error;
      }
      faults.push(error.message);
      return [];
    }
  });
  return { destinations, faults };
}

export function settingKeyOf({ name }: Pick<IDestinationSettings, 'name'>, key: string): string {
  return `${PREFIX}${name}.${key}`;
}

/** The key that a person should check when the destination refuses the login. */
export function loginKeyOf({ values }: IDestinationSettings): string {
  return values['certificate.keyVault'] ? 'certificate.keyVault.certificateName' : 'secret';
}

function readDestination(name: string, settings: Settings): IDestinationSettings {
  const prefix = settingKeyOf({ name }, '');
  const values: Settings = Object.fromEntries(
    Object.entries(settings)
      .filter(([key, value]) => key.startsWith(prefix) && value?.trim())
      .map(([key, value]) => [key.slice(prefix.length), value?.trim()])
  );
  const refuse = (key: string, why: string): never => {
    throw new BadSetting(`${prefix}${key} ${why}.`);
  };
  const oneOf = <T extends string>(key: string, word: string | undefined, known: readonly T[]): T =>
    known.find(each => each.toLowerCase() === word?.toLowerCase()) ??
    refuse(
      key,
      `${word ? `cannot be "${word.slice(0, 30)}"` : 'is missing'}. It takes ${known.join(', ')}`
    );
  const type = oneOf('type', values.type, Object.keys(TYPES) as DestinationType[]);
  const { needs, takes } = TYPES[type];
  const known: string[] = [...COMMON, ...needs, ...takes];
  for (const key of Object.keys(values).filter(each => !known.includes(each))) {
    refuse(key, `is not a key of ${type}, which has ${known.join(', ')}`);
  }
  const words = listOf(values.categories).map(word =>
    oneOf('categories', word, [...CATEGORIES, 'Log'])
  );
  const isWanted = (category: Category): boolean =>
    words.includes(category) || (words.includes('Log') && /^(?:Driver|Executor)/.test(category));
  const hasRule = (category: Category): boolean =>
    type !== 'AzureLogIngestion' || !!values[`${kindOf(category)}Dcr`];
  const categories = CATEGORIES.filter(words.length ? isWanted : hasRule);
  const rules = (categories.length ? categories : CATEGORIES).flatMap(each => [
    `${kindOf(each)}Dcr`,
    `${kindOf(each)}Stream`
  ]);
  const isHubPrincipal =
    type === 'AzureEventHub' && [...HUB_PRINCIPAL, ...CERTIFICATE].some(key => values[key]);
  const needed = [
    ...needs,
    ...(isHubPrincipal ? HUB_PRINCIPAL : []),
    ...(type === 'File' ? [] : secretKeys(values)),
    ...(type === 'AzureLogIngestion' ? rules : [])
  ];
  for (const key of needed.filter(each => !values[each])) {
    const isLinked = values[`${key}.linkedService`] !== undefined;
    refuse(key, `is missing${isLinked ? '. Only Synapse finds a vault by its linkedService' : ''}`);
  }
  if (values.auth) {
    oneOf('auth', values.auth, ['AccessKey', 'SAS']);
  }
  for (const key of type === 'File' ? [] : ['uri', 'dceUri']) {
    if (values[key] && !(/^https?:/i.test(values[key]) && URL.canParse(values[key]))) {
      refuse(key, 'must be an address that begins with https://');
    }
  }
  if (type === 'File') {
    const uri = localPath(values.uri ?? '') ?? refuse('uri', 'must be a folder on this machine');
    return { name, type, categories, values: { ...values, uri } };
  }
  const fault =
    type === 'AzureEventHub' &&
    !isHubPrincipal &&
    values.secret &&
    faultOfConnectionString(values.secret);
  return fault ? refuse('secret', fault) : { name, type, categories, values };
}

function secretKeys(values: Settings): string[] {
  const has = (keys: string[]): boolean => keys.some(key => values[key]);
  if (has(CERTIFICATE)) {
    return CERTIFICATE.slice(0, 2);
  }
  return !values.secret && has(SECRET) ? SECRET.slice(1, 3) : ['secret'];
}

export function faultOfConnectionString(text: string): string | undefined {
  if (!/(?:^|;)\s*Endpoint=sb:/.test(text)) {
    return 'is not a connection string, which begins with Endpoint=sb://';
  }
  return /(?:^|;)\s*EntityPath=[^;]/.test(text)
    ? undefined
    : "lacks EntityPath. Take the connection string of the hub, not the namespace's";
}

export function kindOf(category: Category): 'log' | 'event' | 'metric' {
  return category === 'EventLog' ? 'event' : category === 'Metrics' ? 'metric' : 'log';
}

/** A destination's filter for one category. It tests the name of an event, a logger or a metric. */
export function filterOf(
  { values }: IDestinationSettings,
  category: Category
): (name: string) => boolean {
  const kind = kindOf(category);
  const names = listOf(values[`filter.${kind === 'log' ? 'logger' : kind}Name.match`]);
  const matches = {
    log: (name: string) => names.includes(name),
    event: (name: string) => names.some(each => name === each || name.endsWith(`.${each}`)),
    metric: (name: string) => names.some(each => name.endsWith(each))
  };
  return names.length ? matches[kind] : () => true;
}

/**
 * The id in the name of a destination's checkpoint. A different address or filter gives a new id,
 * so delivery starts from the beginning. A different secret keeps the id.
 */
export function checkpointIdOf({ name, type, values }: IDestinationSettings): string {
  const hub = values.secret?.match(/\b(?:Endpoint|EntityPath)=[^;]*/g) ?? [];
  const pairs = Object.entries(values)
    .filter(([key]) =>
      /^(?:filter|uri$|dceUri$|workspaceId$|hostName$|entityPath$)|Dcr$|Stream$/.test(key)
    )
    .map(([key, value]) => `${key} ${value?.split('?')[0]}`);
  const digest = createHash('sha256').update([name, type, ...hub, ...pairs.sort()].join('\n'));
  return digest.digest('hex').slice(0, 16);
}

function listOf(text = ''): string[] {
  return [...new Set(text.split(/[\s,]+/).filter(Boolean))];
}
