"""Speed and memory against their targets. Each bench_NAME.py has `measure()`, which yields Figures."""
