"""Event logs in object stores and on HDFS, read through fsspec."""
