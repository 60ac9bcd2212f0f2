"""From what users hold (labels, pairs, dicts, graphs, matrices, scores) to an order of the core."""
