"""Bootstrap, permutation and cross-validation: the estimators run on batches of row weights."""
