"""Formats of nested lists, as JSON, Python, SageMath and Maple write them."""
