"""Many runs of some settings, their statistics, and plot data. All of it can run in a browser."""
