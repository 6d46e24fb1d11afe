"""The baselines that harmony search is compared with."""
