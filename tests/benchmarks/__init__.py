"""Run with `python -m tests.benchmarks`. docs/performance.md explains each figure."""
