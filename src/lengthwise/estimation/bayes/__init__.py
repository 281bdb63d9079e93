"""Posterior distributions: by quadrature, by Lindley's approximation and by Metropolis-Hastings."""
