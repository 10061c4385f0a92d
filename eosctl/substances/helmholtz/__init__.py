"""How a Helmholtz fluid, pure or mixed, answers as a substance."""
