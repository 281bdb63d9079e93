title: Field returns (simulated)
source: Simulated from a Weibull law with shape 2.2 and scale 36 months
times: [12, 24]
