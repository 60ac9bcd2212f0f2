"""What every rank test is: its classes, its place in the hierarchy, and its p-values."""
