"""Cores with shared parts or voters, fault trees among them, solved as Boolean circuits with OxiDD."""
