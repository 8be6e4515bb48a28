"""Runs: each execution of a cell, and the threads and streaming queries that belong to it."""
