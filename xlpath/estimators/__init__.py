"""The estimators. Every array has a leading batch axis: one fit is a batch of one."""
