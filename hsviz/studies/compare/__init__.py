"""Compare: several setups on the same problems."""
