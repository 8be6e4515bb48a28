"""Finds Spark's UI, and uses its web pages for what the REST API cannot do."""
