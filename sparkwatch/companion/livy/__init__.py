"""A kernel's Livy sessions: those of our own magics, and those of sparkmagic."""
