"""The readers of public benchmark files."""
