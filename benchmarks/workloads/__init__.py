"""The models, data generators and peer scripts that the benchmarks run."""
