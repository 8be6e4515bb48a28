"""The loopback port on which the gateway asks the companion to act, and those actions."""
