"""What the words in a table say: the role of a column's name, and the times in labels."""
