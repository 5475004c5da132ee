"""Systems that are repaired: availability, the time to the first failure, their formulas, and the state graph."""
