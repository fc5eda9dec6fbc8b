"""Measures metavie beside MSTM, ADDA and Meep. benchmarks/run.py is the command."""
