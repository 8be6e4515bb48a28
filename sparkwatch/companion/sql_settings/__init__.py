"""The SQL settings that each run had. Spark's REST API has only those from the session's start."""
