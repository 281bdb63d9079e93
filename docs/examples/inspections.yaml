title: Cracks found at inspections (simulated)
unit: hours
source: Simulated from a lognormal law with sigma 0.5 and median 5,000 hours
times: [3000]
