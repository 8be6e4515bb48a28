"""The addresses that Sparkwatch refuses to call when a kernel, Livy or Spark names them."""

from __future__ import annotations

import ipaddress

from .contract import read_contract

#: Link-local and multicast addresses, and the clouds' metadata services that are neither.
#: Private ranges are allowed, since Spark runs there.
_REFUSED = [
    ipaddress.ip_network(each) for each in read_contract("protocol.json")["refusedNetworks"]
]


def refusal_of(text: str) -> str | None:
    """Why this IP address must not be called, or None if it may be."""
    address = ipaddress.ip_address(text)
    address = getattr(address, "ipv4_mapped", None) or address
    if any(address in network for network in _REFUSED):
        return f"{address} is a link-local or metadata address"
    return None
