"""The equations: each gives the scaled derivatives of a Helmholtz energy."""
