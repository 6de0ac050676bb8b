"""Comparisons with peers. The book's page of benchmarks gives the method of each."""
