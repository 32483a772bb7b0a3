"""The searches of the exact optimiser. They share an incumbent, and each can end the race."""
