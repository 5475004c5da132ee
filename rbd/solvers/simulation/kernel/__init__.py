"""The event loop, which executes a Behaviour that is laid out in tables. ``numerics.machine_code`` compiles it."""
