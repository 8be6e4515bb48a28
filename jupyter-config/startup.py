# IPython runs this in the user's namespace before the first cell, so it binds no name, and has no
# docstring, which would replace the user's __doc__.
try:  # noqa: SIM105
    __import__("sparkwatch").attach()
except Exception:
    pass
