"""Extensions of the Weibull, each of which makes a claim: a threshold, a limited population, two parts."""
