"""Internal: multivariate matching pursuit and SVD components."""
