"""Which certificate authorities are trusted, for endpoints and for Spark's UI alike."""

from __future__ import annotations

import ssl
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module

from ..site_settings import named_ca_files


def trusting_context(more_ca_files: Iterable[str] = ()) -> ssl.SSLContext:
    """Trusts the system's store, certifi's, the environment's files and these files.

    A file that cannot be read adds nothing, and the connection then fails as untrusted.
    """
    context = ssl.create_default_context()
    # As browsers do, take an intermediate authority as an anchor, and a private authority's
    # certificate that lacks optional fields. Python's defaults for both changed in 3.13.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    # SSL_CERT_FILE takes the place of the system's file, which is wanted as well.
    files = [ssl.get_default_verify_paths().openssl_cafile, *named_ca_files(), *more_ca_files]
    with suppress(ImportError):  # On macOS, Python's own store can be empty.
        files.append(import_module("certifi").where())
    for file in files:
        with suppress(OSError, ValueError):
            context.load_verify_locations(file)
    return context
