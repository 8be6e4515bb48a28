"""Runs: each execution of a cell, and the threads, queries and settings that belong to it."""
