/** Mistakes in the use of PySpark, on the driver and in a task's Python. */

import { type IKnownFailure, IN_A_TASK } from './known-failure';

const USES_THE_DRIVER =
  'A function that runs in tasks uses spark, sc or a DataFrame, which exist only on the driver. Work that value out beforehand, or use a join.';

export const IN_PYTHON: IKnownFailure[] = [
  {
    text: 'CANNOT_CONVERT_COLUMN_INTO_BOOL',
    sign: /Cannot convert column into bool/,
    fault: 'code',
    remedy:
      'Write &, | and ~ for and, or and not, with each comparison in brackets. For if, use F.when().'
  },
  {
    text: 'Column is not iterable',
    fault: 'code',
    remedy:
      "A column was given to one of Python's own functions, or where a plain value belongs. For max, min and sum, use F.max, F.min and F.sum."
  },
  {
    text: "'Column' object is not callable",
    fault: 'code',
    remedy:
      'A column has no method of that name. Check its spelling, as in isNull(). Methods such as show() belong to a DataFrame.'
  },
  {
    text: 'CANNOT_DETERMINE_TYPE',
    sign: /Some of types cannot be determined/,
    fault: 'data',
    remedy:
      'A column has only None, so its type cannot be told. Give a schema, such as "a int, b string".'
  },
  {
    text: 'CANNOT_MERGE_TYPE',
    sign: /Can not merge type/,
    fault: 'data',
    remedy: 'One column has values of two types. Convert them to one type first, such as 1.0 for 1.'
  },
  {
    text: 'CANNOT_INFER_SCHEMA_FOR_TYPE',
    sign: /Can not infer schema for type/,
    fault: 'code',
    remedy: 'Each row has to be a tuple, also with one column: [(x,) for x in values].'
  },
  {
    text: 'can not accept object',
    fault: 'data',
    remedy: 'Spark does not convert values to fit a schema. Convert them first, as with float(x).'
  },
  {
    text: 'CONTEXT_ONLY_VALID_ON_DRIVER',
    sign: /attempting to reference SparkContext from a broadcast/,
    fault: 'code',
    remedy: USES_THE_DRIVER
  },
  { text: 'NO_ACTIVE_SESSION', within: IN_A_TASK, fault: 'code', remedy: USES_THE_DRIVER },
  {
    text: 'SESSION_OR_CONTEXT_NOT_EXISTS',
    sign: /SESSION_OR_CONTEXT_NOT_EXISTS|SparkContext or SparkSession should be created first|^AssertionError: $|no attribute '_jvm'/,
    within: /Traceback \(most[^]*pyspark[\\/]sql[\\/]functions/,
    fault: 'code',
    remedy:
      "A UDF calls one of Spark's functions, which work on columns. It gets plain values, so use Python's own, such as text.upper()."
  },
  {
    text: 'Could not serialize object',
    sign: /Could not serialize object|cannot pickle '/,
    fault: 'code',
    remedy:
      'A function that runs in tasks uses an object that cannot be sent to them, such as a lock or a connection. Make the object inside the function.'
  },
  {
    text: 'Cannot run multiple SparkContexts at once',
    fault: 'code',
    remedy: 'A context is running already. Use SparkContext.getOrCreate().'
  },
  {
    text: "'NoneType' object",
    sign: /(?:Attribute|Type)Error: .*'NoneType'/,
    within: IN_A_TASK,
    fault: 'data',
    remedy: 'A NULL reaches Python as None. Have the function return early for None.'
  },
  {
    text: 'expected zero arguments for construction of ClassDict',
    sign: /construction of ClassDict \(for numpy/,
    fault: 'code',
    remedy: "The UDF returns one of NumPy's values. Return Python's own, with .item() or .tolist()."
  },
  {
    text: 'stopped SparkContext',
    sign: /stopped SparkContext|SparkContext (?:has been|was) shutdown|SparkEnv\$?\.get\(\)" is null|\[NO_ACTIVE_SESSION|'NoneType' object has no attribute '(?:sc|setCallSite)'/,
    fault: 'code',
    remedy:
      'The session has been stopped. Get a new one with SparkSession.builder.getOrCreate(), and make the DataFrames again.'
  }
];
