"""The formats of programs for graphs and for scheduling."""
