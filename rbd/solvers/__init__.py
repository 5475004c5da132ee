"""The methods that turn a module into numbers. None imports another."""
