"""How a system's curves are computed from a joint law and a structure."""
