"""Speed, memory and forecast benchmarks. Each target is a ratio to a baseline measured in the same run."""
