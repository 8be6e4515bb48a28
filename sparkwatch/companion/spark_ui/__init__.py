"""Finds Spark's UI, and uses those of its pages that the REST API has no equal for."""
