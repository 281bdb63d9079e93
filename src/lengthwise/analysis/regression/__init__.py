"""The regression on covariates: the choice of model, and the lives at each condition."""
