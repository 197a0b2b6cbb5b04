"""From a Solution to a Document: the question, its data and the working, in no particular format."""
