"""Shows runs where no page reads Spark through a Jupyter server: in outputs, and on terminals."""
