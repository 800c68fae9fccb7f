"""The calculations that the evaluator and the flow-line methods share."""
