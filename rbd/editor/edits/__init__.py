"""From an action on the page to a new model text that differs from the old only where it must."""
