"""Null distributions, and the rule that chooses among them."""
