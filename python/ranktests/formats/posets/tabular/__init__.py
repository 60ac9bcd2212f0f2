"""Formats with a row on each line: edge and adjacency lists, matrices, tables of scores."""
