"""Read letters with no labels: only one key's flashes differ from the rest, and alike from letter to letter.

A text says which flashes were targets, and so what the response looks like. Under a smooth Gaussian prior the response
can be integrated out, which leaves a marginal likelihood for each text: that of Bayesian linear regression.
Unsupervised mean-difference maximisation (Sosulski and Tangermann 2023) picks one letter at a time by the same
difference of means. docs/reference/references.md notes a patent application on its uses.
"""
