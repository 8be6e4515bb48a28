"""The gateway reads Spark on behalf of a page. It is no proxy, and needs no web server.

`routes.answer` takes a `Request` and the `Services`, and gives a `Response`. The caller decides
who may ask: the gateway authenticates nobody.
"""
