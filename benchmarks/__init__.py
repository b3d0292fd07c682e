"""Comparisons with peers. Each writes its tables into docs/: python -m benchmarks [NAME ...]"""
