import React, { useState } from 'react';

import { formatBytes, plural } from '../../analysis/format';
import {
  executorMemory,
  fitOnNode,
  type ICoresAndMemory
} from '../../analysis/settings/executor-memory';
import { type IProblem, problemOf } from '../../model/problems';
import {
  type ClusterManager,
  clusterManagerOf,
  sizeInBytes,
  type SparkSettings
} from '../../model/settings/spark-settings';
import { ProblemNote } from '../controls/note';
import { MemoryPicture } from './memory-picture';
import type { INotebookView } from './panel-props';

const COUNT = {
  pattern: '[1-9][0-9]{0,5}',
  inputMode: 'numeric',
  title: 'A whole number'
} as const;
const SIZE = {
  pattern: '[1-9][0-9]*[mMgGtT][bB]?',
  placeholder: 'such as 4g',
  title: 'Such as 4g or 4096m'
} as const;

const FIELDS = {
  executors: { label: 'Executors', ...COUNT },
  cores: { label: 'Cores for each', ...COUNT },
  memory: { label: 'Memory for each', ...SIZE },
  driverMemory: { label: "Driver's memory", ...SIZE },
  nodeCores: { label: "A node's cores", ...COUNT },
  nodeMemory: { label: "A node's memory", ...SIZE, placeholder: 'such as 64g' }
};
type Field = keyof typeof FIELDS;
type Values = Record<Field, string>;

/** Writes the notebook's `%%configure` cell, and runs nothing. */
export function SizeForm({ notebook }: { notebook: INotebookView }): React.JSX.Element {
  const [typed, setTyped] = useState<Partial<Values>>({});
  const [problem, setProblem] = useState<IProblem>();
  const settings = notebook.cellSettings ?? {};
  const manager = clusterManagerOf(settings['spark.master'] ?? notebook.master);
  const values = { ...valuesOf(settings, manager), ...typed };
  const memory =
    sizeInBytes(values.memory) && manager !== 'local'
      ? executorMemory({ ...settings, 'spark.executor.memory': values.memory }, manager)
      : undefined;
  const input = (field: Field, isRequired = false): React.JSX.Element => {
    const { label, ...attributes } = FIELDS[field];
    return (
      <label>
        {label}
        <input
          {...attributes}
          required={isRequired}
          value={values[field]}
          onChange={event => setTyped({ ...typed, [field]: event.target.value.trim() })}
        />
      </label>
    );
  };
  const write = (event: React.FormEvent): void => {
    event.preventDefault();
    notebook.write(settingsToWrite(values, manager)).then(
      () => {
        setProblem(undefined);
        setTyped(({ nodeCores = '', nodeMemory = '' }) => ({ nodeCores, nodeMemory }));
      },
      (error: unknown) => setProblem(problemOf(error))
    );
  };
  return (
    <>
      <form className="jp-Sparkwatch-form" onSubmit={write}>
        {manager === 'local' ? (
          <p className="jp-Sparkwatch-quiet">
            Local mode has no executors: the driver does the work.
          </p>
        ) : (
          <>
            {input('executors')}
            {input('cores', manager === 'standalone' && values.executors !== '')}
            {input('memory')}
          </>
        )}
        {input('driverMemory')}
        <button type="submit">Write the %%configure cell</button>
      </form>
      {problem && <ProblemNote problem={problem} />}
      {manager !== 'local' && (
        <div className="jp-Sparkwatch-form">
          {input('nodeCores')}
          {input('nodeMemory')}
          <output>{describeFit(values, memory?.container)}</output>
        </div>
      )}
      {memory && <MemoryPicture of="Such an executor" memory={memory} />}
    </>
  );
}

function valuesOf(settings: SparkSettings, manager: ClusterManager | undefined): Values {
  const cores = settings['spark.executor.cores'] ?? '';
  const byCores = Math.floor(Number(settings['spark.cores.max']) / Number(cores || NaN));
  const count = manager === 'standalone' && byCores ? String(byCores) : undefined;
  return {
    executors: count ?? settings['spark.executor.instances'] ?? '',
    cores,
    memory: settings['spark.executor.memory'] ?? '',
    driverMemory: settings['spark.driver.memory'] ?? '',
    nodeCores: '',
    nodeMemory: ''
  };
}

/** A standalone master cannot be asked for a number of executors, only for a total of cores. */
function settingsToWrite(
  values: Values,
  manager: ClusterManager | undefined
): Record<string, string | number> {
  const [executors, cores] = [Number(values.executors), Number(values.cores)];
  const count =
    manager === 'standalone'
      ? { 'spark.cores.max': executors * cores }
      : { numExecutors: executors };
  const ofExecutors = { executorMemory: values.memory, executorCores: cores, ...count };
  const all = { driverMemory: values.driverMemory, ...(manager === 'local' ? {} : ofExecutors) };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
}

function describeFit(values: Values, container: number | undefined): string {
  const executor: ICoresAndMemory = { cores: Number(values.cores), memory: container ?? 0 };
  const node: ICoresAndMemory = {
    cores: Number(values.nodeCores),
    memory: sizeInBytes(values.nodeMemory, 'g') ?? 0
  };
  if (![executor.cores, executor.memory, node.cores, node.memory].every(size => size > 0)) {
    return "With an executor's size and what a node gives Spark, this says how many fit.";
  }
  const { perNode, limitedBy, unused } = fitOnNode(executor, node);
  if (perNode === 0) {
    return `None fits on a node, for lack of ${limitedBy}.`;
  }
  const count = Number(values.executors);
  const nodes =
    count > 0
      ? ` ${count} take${count === 1 ? 's' : ''} ${plural(Math.ceil(count / perNode), 'node')}.`
      : '';
  const left = `${plural(unused.cores, 'core')} and ${formatBytes(unused.memory)}`;
  return `${perNode} fit${perNode === 1 ? 's' : ''} on a node, leaving ${left} unused.${nodes}`;
}
