"""The companion: runs in the kernel, ties Spark jobs to cells, and describes both."""
