"""The gateway: runs in the Jupyter server, and reads Spark on behalf of the browser."""
