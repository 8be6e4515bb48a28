"""Keeps secrets out of whatever is shown: settings, addresses and log lines.

The forms of secrets are in contract/secrets.json. `src/analysis/secrets/mask.ts` applies them in
the same steps, and tests hold the two to the same output.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping

from .contract import read_contract

_SECRETS = read_contract("secrets.json")
MASK: str = _SECRETS["mask"]
_LONGEST_LINE = 400


def mask_text(text: str) -> str:
    """Hide what follows `password=` and its like, and the password in a URL."""
    if not _compiled(_SECRETS["signOfAnyForm"]).search(text):
        return text
    masked = _mask_once(text)
    # A character within one secret can end another too early, as the comma does in
    # `token=db://ada:a,b@rest`. With the inner secret masked, the outer one is seen whole.
    return text if masked == text else _mask_once(masked)


def masked_line(text: str) -> str:
    """The first line of another program's message, masked and cut to fit into a message of ours."""
    return mask_text(text.strip().partition("\n")[0])[:_LONGEST_LINE]


def mask_value(key: str, value: str) -> str:
    """A setting's value. It is masked whole if the key or the value shows that it is a secret."""
    if _compiled(_SECRETS["harmlessValue"]).match(value) or is_sparks_mask(value):
        return value
    has_secret_key = _compiled(_SECRETS["secretKey"]).search(key)
    if has_secret_key or _compiled(_SECRETS["whollySecretValue"]).search(value):
        return MASK
    return mask_text(value)


def mask_settings(settings: Mapping[str, object]) -> dict[str, str]:
    return {key: mask_value(key, str(value)) for key, value in settings.items()}


def is_sparks_mask(text: str) -> bool:
    """Whether this is what Spark itself puts in a secret's place. Masking leaves it as it is."""
    return bool(_compiled(_SECRETS["sparksMask"]).match(text))


def _mask_once(text: str) -> str:
    pieces: list[str] = []
    masked_to = 0
    for start, end in sorted(_find_secrets(text).items()):
        if start > masked_to:  # Otherwise it touches the previous secret, and shares its mask.
            pieces += text[masked_to:start], MASK
        masked_to = max(masked_to, end)
    return "".join(pieces) + text[masked_to:]


def _find_secrets(text: str) -> dict[int, int]:
    """The end of each secret, by its start. Secrets of different forms can overlap."""
    ends: dict[int, int] = {}
    for form in _SECRETS["forms"]:
        scanned_to = 0
        for lead in _compiled(form["lead"]).finditer(text):
            start = lead.end()
            # To scan again within a secret would take quadratic time on `pwd=pwd=pwd=...`.
            if start < scanned_to or start in ends:
                continue
            if secret := _compiled(form["secret"]).match(text, start):
                scanned_to = secret.end()
                if secret[0] and not is_sparks_mask(secret[0]):
                    ends[start] = scanned_to
    return ends


@functools.cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """At first use, so that no kernel's or server's start pays for it."""
    for name, part in reversed(_SECRETS["parts"].items()):
        pattern = pattern.replace(f"{{{name}}}", part)
    return re.compile(pattern, re.IGNORECASE | re.ASCII)
