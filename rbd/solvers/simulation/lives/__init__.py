"""The fast path without repair: the lifetimes of a system as the least and the greatest of its blocks, in arrays."""
