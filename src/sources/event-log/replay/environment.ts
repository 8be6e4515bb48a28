import { asNumber, asObject, asText, type Json } from '../../../model/values/json';

/** A History Server's default for `spark.redaction.regex`, and its mask. */
const SECRET = /secret|password|token|access[.]?key/i;
const REDACTED = '*********(redacted)';

/** The application's settings, and its resource profiles. */
export class Environment {
  /** An environment update. */
  event: Json = {};

  setting(key: string): string | undefined {
    return asText(asObject(this.event['Spark Properties'])[key]);
  }

  addProfile(event: Json): void {
    this._profiles.set(asNumber(event['Resource Profile Id']) ?? 0, event);
  }

  /** How many tasks an executor with this `Executor Info` runs at once. */
  readonly slotsOf = (info: Json): number => {
    const profile = this._profiles.get(asNumber(info['Resource Profile Id']) ?? 0);
    const needed = asObject(asObject(profile?.['Task Resource Requests']).cpus).Amount;
    const cpus = asNumber(needed) ?? Number(this.setting('spark.task.cpus') ?? 1);
    return Math.floor((asNumber(info['Total Cores']) ?? 0) / cpus) || 0;
  };

  row(): Json {
    const { event } = this;
    const jvm = asObject(event['JVM Information']);
    const profiles = [...this._profiles].sort(([a], [b]) => a - b);
    return {
      runtime: {
        javaVersion: jvm['Java Version'],
        javaHome: jvm['Java Home'],
        scalaVersion: jvm['Scala Version']
      },
      sparkProperties: pairs(event['Spark Properties']).map(redact),
      hadoopProperties: pairs(event['Hadoop Properties']).map(redact),
      systemProperties: pairs(event['System Properties']).map(redact),
      metricsProperties: pairs(event['Metrics Properties']).map(redact),
      classpathEntries: pairs(event['Classpath Entries']),
      resourceProfiles: profiles.map(([id, profile]) => ({
        id,
        executorResources: requests(profile['Executor Resource Requests']),
        taskResources: requests(profile['Task Resource Requests'])
      }))
    };
  }

  private readonly _profiles = new Map<number, Json>();
}

function pairs(json: unknown): [string, string][] {
  return Object.entries(asObject(json))
    .map(([key, value]): [string, string] => [key, asText(value) ?? ''])
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

function redact([key, value]: [string, string]): [string, string] {
  return [key, SECRET.test(key) || SECRET.test(value) ? REDACTED : value];
}

function requests(json: unknown): Json {
  return Object.fromEntries(
    Object.entries(asObject(json)).map(([name, value]) => {
      const {
        'Resource Name': resourceName,
        Amount: amount,
        'Discovery Script': discoveryScript,
        Vendor: vendor
      } = asObject(value);
      return [name, { resourceName, amount, discoveryScript, vendor }];
    })
  );
}
