"""Tests for time series: up-down, graphs and rhythms."""
