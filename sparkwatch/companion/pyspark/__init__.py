"""Classic PySpark, whose JVM is a child of the kernel."""
