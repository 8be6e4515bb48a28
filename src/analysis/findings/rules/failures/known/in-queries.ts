/** Queries that Spark refuses before it runs them. */

import type { IKnownFailure } from './known-failure';

export const IN_QUERIES: IKnownFailure[] = [
  {
    text: 'UNRESOLVED_COLUMN',
    sign: /\[UNRESOLVED_COLUMN|\[UNRESOLVED_USING_COLUMN|cannot resolve '.*' given input columns|Column '.*' does not exist|Cannot resolve column name/,
    fault: 'code',
    remedy:
      'Use a name that df.columns has at this point. A name with a dot or a space goes in backticks.'
  },
  {
    text: 'ATTRIBUTE_NOT_SUPPORTED',
    sign: /\[ATTRIBUTE_NOT_SUPPORTED|'DataFrame' object has no attribute/,
    fault: 'code',
    remedy:
      'The DataFrame has neither a column nor a method of that name. df.columns lists its columns.'
  },
  {
    text: 'CANNOT_RESOLVE_DATAFRAME_COLUMN',
    fault: 'code',
    remedy: 'The column is not one of that DataFrame. Use a name that its df.columns has.'
  },
  {
    text: 'AMBIGUOUS_REFERENCE',
    sign: /\[AMBIGUOUS_REFERENCE|Reference '.*' is ambiguous/,
    fault: 'code',
    remedy:
      'Both sides of a join have this column. Join on its name, as in a.join(b, "id"), or give each side an alias() and write "a.id".'
  },
  {
    text: "are ambiguous. It's probably because you joined",
    fault: 'code',
    remedy:
      'A DataFrame is joined with itself. Give each side an alias(), and name columns as F.col("a.id").'
  },
  {
    text: 'TABLE_OR_VIEW_NOT_FOUND',
    sign: /\[TABLE_OR_VIEW_NOT_FOUND|Table or view not found/,
    fault: 'code',
    remedy:
      'spark.catalog.listTables() shows what this session has. A DataFrame needs createOrReplaceTempView() before SQL can name it, and again after a restart.'
  },
  {
    text: 'UNRESOLVED_ROUTINE',
    sign: /\[UNRESOLVED_ROUTINE|Undefined function/,
    fault: 'code',
    remedy:
      'Spark has no function of that name. One of your own needs spark.udf.register() before SQL can call it.'
  },
  {
    text: 'PARSE_SYNTAX_ERROR',
    sign: /\[PARSE_SYNTAX_ERROR|ParseException: (?:Syntax error|mismatched input)/,
    fault: 'code',
    remedy:
      'Look just before the place that Spark names. A name with a space or a hyphen goes in backticks.'
  },
  {
    text: 'NUM_COLUMNS_MISMATCH',
    sign: /\[NUM_COLUMNS_MISMATCH\] UNION|Union can only be performed on tables with the same number/,
    fault: 'code',
    remedy: 'union() pairs columns by position. Use unionByName(other, allowMissingColumns=True).'
  },
  {
    text: 'MISSING_AGGREGATION',
    sign: /\[MISSING_AGGREGATION|is neither present in the group by/,
    fault: 'code',
    remedy: 'Add the column to GROUP BY, or put it in an aggregate such as first() or max().'
  },
  {
    text: 'window to be ordered',
    fault: 'code',
    remedy: 'Add orderBy() to the window.'
  },
  {
    text: 'CANNOT_MODIFY_CONFIG',
    sign: /Cannot modify the value of (?:a|the) (?:Spark|static) config/,
    fault: 'setting',
    remedy:
      'Spark reads it only as it starts. Put it in the builder or in %%configure, and start a new session.'
  },
  {
    text: 'must be executed with writeStream.start()',
    fault: 'code',
    remedy:
      'A stream has no end to wait for. To look at it, use writeStream.format("memory").queryName("name").start(), and query that table.'
  },
  {
    text: 'without watermark',
    sign: /[Oo]utput mode.* not supported.* without watermark/,
    fault: 'code',
    remedy:
      'Use outputMode("complete") or "update". To append, group by a time window after withWatermark().'
  },
  {
    text: 'Checkpoint directory has not been set',
    fault: 'code',
    remedy:
      'Call spark.sparkContext.setCheckpointDir() first, with a folder that all executors can write.'
  },
  {
    text: 'StackOverflowError',
    within: /spark\.sql\./,
    fault: 'code',
    remedy:
      'The plan is nested too deeply, as when a loop adds a condition or a column in each turn. Build it in one step, as with isin() or one select().'
  },
  {
    text: 'COLUMN_ALREADY_EXISTS',
    sign: /\[COLUMN_ALREADY_EXISTS|Found duplicate column/,
    fault: 'code',
    remedy:
      'Two columns have one name. After a join, that ends if you join on the name, as in a.join(b, "id"). Otherwise rename or drop one.'
  },
  {
    text: 'TABLE_OR_VIEW_ALREADY_EXISTS',
    fault: 'code',
    remedy: 'Write with mode("overwrite") to replace the table, or mode("append") to add to it.'
  },
  {
    text: 'PATH_ALREADY_EXISTS',
    sign: /\[PATH_ALREADY_EXISTS|AnalysisException: path \S+ already exists/,
    fault: 'code',
    remedy: 'Write with mode("overwrite") to replace what is there, or mode("append") to add to it.'
  },
  {
    text: 'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
    sign: /CSV data ?source (?:doesn't|does not) support/,
    fault: 'code',
    remedy:
      'CSV holds only plain values. Turn that column into text with F.to_json(), or write Parquet.'
  }
];
