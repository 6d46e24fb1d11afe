"""What is optimised: variables, benchmarks and typed formulas. Needs only NumPy."""
