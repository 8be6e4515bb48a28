"""Spark Connect, whose client is in the kernel and whose driver is elsewhere."""
