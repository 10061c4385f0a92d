"""Tests of an equation's behaviour, and the search for misprints in it."""
