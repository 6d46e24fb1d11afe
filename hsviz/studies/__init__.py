"""Many runs: doing them on all cores, and what can be concluded from them."""
