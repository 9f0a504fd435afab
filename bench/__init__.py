"""Workloads that compare event lists."""
