"""The tests. Their folders mirror those of the source, and support/ has what they share."""
