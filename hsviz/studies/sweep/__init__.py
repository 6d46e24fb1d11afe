"""Sweep: one or two parameters on a grid."""
