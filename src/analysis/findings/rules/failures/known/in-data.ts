/** Values and files that a query cannot take. */

import type { IKnownFailure } from './known-failure';

export const IN_DATA: IKnownFailure[] = [
  {
    text: 'CAST_INVALID_INPUT',
    fault: 'data',
    remedy: 'try_cast() gives NULL for such a value.'
  },
  {
    text: 'DIVIDE_BY_ZERO',
    fault: 'data',
    remedy: 'try_divide() gives NULL where the divisor is 0.'
  },
  {
    text: 'ARITHMETIC_OVERFLOW',
    fault: 'data',
    remedy: 'Cast the values to a wider type first, such as bigint for int.'
  },
  {
    text: 'INVALID_ARRAY_INDEX',
    fault: 'data',
    remedy: 'Some arrays are shorter than that. get() and try_element_at() give NULL for them.'
  },
  {
    text: 'PARSE_DATETIME_BY_NEW_PARSER',
    sign: /Fail to parse '.*' in the new parser/,
    fault: 'setting',
    remedy: tuning =>
      tuning.advise(
        'The text fits its pattern only loosely, as 1/2/2020 fits MM/dd/yyyy. Write the exact pattern, such as M/d/yyyy, or parse as Spark 2 did',
        { 'spark.sql.legacy.timeParserPolicy': 'LEGACY' },
        'Write the exact pattern, such as M/d/yyyy for 1/2/2020.'
      )
  },
  {
    text: 'CANNOT_PARSE_TIMESTAMP',
    fault: 'data',
    remedy:
      'Check the pattern against that value. try_to_timestamp() gives NULL for text that does not fit.'
  },
  {
    text: 'WRITE_ANCIENT_DATETIME',
    sign: /WRITE_ANCIENT_DATETIME|[Ww]riting dates before 1582/,
    fault: 'setting',
    remedy: tuning =>
      tuning.advise(
        'Some dates are before 1582, or times before 1900. Unless Spark 2 or an old Hive reads the files, write them as they are',
        {
          'spark.sql.parquet.datetimeRebaseModeInWrite': 'CORRECTED',
          'spark.sql.parquet.int96RebaseModeInWrite': 'CORRECTED'
        },
        'Set the key that Spark names to CORRECTED.'
      )
  },
  {
    text: 'SCALAR_SUBQUERY_TOO_MANY_ROWS',
    sign: /[Mm]ore than one row returned by a subquery/,
    fault: 'data',
    remedy:
      'Make the subquery give one row, with an aggregate such as max(). For all its rows, use IN or a join.'
  },
  {
    text: 'PATH_NOT_FOUND',
    sign: /\[PATH_NOT_FOUND|(?:Input p|P)ath does not exist/,
    fault: 'data',
    remedy:
      'Check the whole path that Spark names. A relative path starts where Spark was started, and on a cluster a path with no scheme is not on your machine.'
  },
  {
    text: 'UNABLE_TO_INFER_SCHEMA',
    sign: /Unable to infer schema for/,
    fault: 'data',
    remedy:
      'Spark found no data file there. Check the path. To read an empty folder, give a schema().'
  },
  {
    text: '_corrupt_record',
    sign: /[Qq]ueries from raw JSON\/CSV\S* files are disallowed/,
    fault: 'data',
    remedy:
      'No line of the file is a whole record. For JSON that spans several lines, read with option("multiLine", True).'
  },
  {
    text: 'MALFORMED_RECORD_IN_PARSING',
    sign: /Malformed records are detected/,
    fault: 'data',
    remedy: 'A record does not fit the schema. With mode="PERMISSIVE", its bad fields become NULL.'
  },
  {
    text: 'is not a Parquet file',
    fault: 'data',
    remedy: 'Take that file out of the folder, or read with option("pathGlobFilter", "*.parquet").'
  },
  {
    text: 'PARQUET_COLUMN_DATA_TYPE_MISMATCH',
    sign: /PARQUET_COLUMN_DATA_TYPE_MISMATCH|Parquet column cannot be converted|SchemaColumnConvertNotSupported/,
    fault: 'data',
    remedy:
      'That file has another type for the column than the schema has. Read it without a schema, apart from files that differ, and cast() afterwards.'
  },
  {
    text: 'FILE_NOT_EXIST',
    sign: /FAILED_READ_FILE\.FILE_NOT_EXIST|FileNotFoundException/,
    within: /FILE_NOT_EXIST|underlying files have been updated/,
    fault: 'data',
    remedy:
      'The file went after the DataFrame was made. Read the path again, and never overwrite a path that the same query reads: write to another.'
  }
];
