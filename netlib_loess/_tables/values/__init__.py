"""From the text of cells and columns to numbers and dates. It knows nothing of lines or files."""
