K = dict(tenure=4, spread=6, k0=4, k1=8, k2=100, k3=10, k4=0, k5=1, k6=1, k7=24, pop=8, patience=6000, spacing=0.5, trial=0, lag=2, power=1.0, batch=1, spread_share=0)
