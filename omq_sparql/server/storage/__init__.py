"""Updates as exact deltas, and the places that keep them."""
