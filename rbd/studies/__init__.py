"""From analysis to design: weak points, targets and budgets."""
