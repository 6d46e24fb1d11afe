"""The built-in problems, each with its words and its picture."""
