title: Pump seals
unit: hours
source: Invented for this test
columns: {time: Age, status: State, count: Qty}
event: [F]
sampling: unbiased
times: [500, 1000]
models: [weibull, exponential]
replicates: 39
