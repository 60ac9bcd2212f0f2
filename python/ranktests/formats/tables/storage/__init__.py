"""The ways in which a table is stored: text, GEO series matrices, workbooks and binary formats."""
