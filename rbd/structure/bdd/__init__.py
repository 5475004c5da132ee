"""Passes over a binary decision diagram.

Bryant, "Graph-based algorithms for Boolean function manipulation", IEEE Transactions on Computers 35 (1986).
"""
