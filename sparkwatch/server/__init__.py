"""The extension of the Jupyter server. It decides who may call the gateway, and calls it."""
