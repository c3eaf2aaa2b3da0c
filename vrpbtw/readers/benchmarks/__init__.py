"""The text formats of the public benchmarks."""
