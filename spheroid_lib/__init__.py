"""Bayesian inference of a non-local proliferation model of tumour spheroids."""
