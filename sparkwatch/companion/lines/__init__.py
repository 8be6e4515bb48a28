"""Notes which of the user's lines made each DataFrame and RDD, and which line ran it."""
