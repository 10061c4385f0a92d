"""Independent checks that the tests run in part. Each also runs whole, as `python -m tests.judges.NAME`."""
