"""What the kernel tells the gateway: its sessions, and the runs that used them."""
