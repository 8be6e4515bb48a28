"""The endpoints in sparkmagic's config.json, read without sparkmagic."""

from __future__ import annotations

import base64
import json
import os
import re
from pathlib import Path
from typing import Any

from ..configuration.configuration import Configuration
from ..text_file import UnreadableFile, read_text
from .endpoint import EMR_SERVERLESS_HOST, BadEndpoint

_KERNELS = {"python": "sparkmagic", "scala": "sparkmagic-scala", "r": "sparkmagic-r"}
_AUTH = {"None": "none", "Basic_Access": "basic", "Kerberos": "kerberos"}


def sparkmagic_path() -> Path:
    folder = os.environ.get("SPARKMAGIC_CONF_DIR", "~/.sparkmagic")
    return Path(folder, os.environ.get("SPARKMAGIC_CONF_FILE", "config.json")).expanduser()


def read_sparkmagic_file() -> dict[str, Any]:
    path = sparkmagic_path()
    try:
        if not path.exists():
            return {}
        content = json.loads(read_text(path).content.strip() or "{}")
    except OSError as error:
        raise BadEndpoint(f"{path} cannot be read: {error.strerror}.") from None
    except UnreadableFile as error:
        raise BadEndpoint(str(error)) from None
    except json.JSONDecodeError as error:
        raise BadEndpoint(f"{path} is not JSON: {error.msg} in line {error.lineno}.") from None
    if not isinstance(content, dict):
        raise BadEndpoint(f"{path} is not a JSON object.")
    return content


def sparkmagic_endpoints() -> dict[str, dict[str, Any]]:
    """Each endpoint's settings by name, with one endpoint for each URL.

    An endpoint with a custom authenticator is left out, since only sparkmagic can log in there.
    EMR Serverless is the exception, as its authenticator only signs with the AWS credentials.
    """
    content = read_sparkmagic_file()
    found: dict[str, dict[str, Any]] = {}
    try:
        defaults = Configuration.of(content.get("session_configs_defaults") or {})
        session = Configuration.of(content.get("session_configs") or {}).over(defaults)
        for language, name in _KERNELS.items():
            login = content.get(f"kernel_{language}_credentials") or {}
            is_new = all(each["url"] != login.get("url") for each in found.values())
            is_signed = re.search(EMR_SERVERLESS_HOST, login.get("url") or "", re.IGNORECASE)
            if (
                login.get("url")
                and is_new
                and (is_signed or (login.get("auth") or "None") in _AUTH)
            ):
                encoded = login.get("base64_password")
                password = base64.b64decode(encoded).decode() if encoded else login.get("password")
                found[name] = {
                    "url": login["url"],
                    "auth": "aws" if is_signed else _AUTH.get(login.get("auth", "")),
                    "username": login.get("username"),
                    "password": password,
                    "headers": content.get("custom_headers"),
                    "verify": not content.get("ignore_ssl_errors"),
                    "session": session.body(),
                }
    except (AttributeError, TypeError, ValueError):
        message = f"{sparkmagic_path()} has credentials or session_configs of the wrong form."
        raise BadEndpoint(message) from None
    return found
