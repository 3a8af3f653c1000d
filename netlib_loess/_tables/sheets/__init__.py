"""From a file of any kind to sheets of text, which are all read by the same rules."""
