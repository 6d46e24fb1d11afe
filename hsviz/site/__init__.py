"""Writes the lessons as static pages, which need no server. assets/js/lessons plays them."""
