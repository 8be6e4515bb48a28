"""Answers "Show keys": which values of a key hold the most rows, or make the most."""
