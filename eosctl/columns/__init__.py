"""What a file's columns mean, in the words of a substance."""
