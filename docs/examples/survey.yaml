title: Stays of the patients present on one day (simulated)
source: Simulated from a Weibull population with shape 1.6 and scale 10 days
sampling: length-biased
