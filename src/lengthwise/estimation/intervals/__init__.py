"""Profile-likelihood intervals for any function of the parameters."""
