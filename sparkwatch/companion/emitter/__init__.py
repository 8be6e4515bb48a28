"""Starts the diagnostic emitter beside a session. The emitter itself is `sparkwatch emit`."""
