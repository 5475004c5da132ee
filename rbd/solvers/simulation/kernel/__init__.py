"""The event loop, which executes a Behaviour that is laid out in tables. ``numerics.native`` compiles it."""
