"""Ways to notice what other code does, without importing it, changing it or making it fail."""
