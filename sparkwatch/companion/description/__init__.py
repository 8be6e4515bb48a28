"""What the kernel tells the gateway: its sessions, and the runs that used them.

The dataclasses here are written as JSON under their fields' names. Released servers and pages read
those names, so a field may be added but not renamed. `src/gateway/description.ts` reads the same
shape.
"""
