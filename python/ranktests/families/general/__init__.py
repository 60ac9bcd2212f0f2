"""The paper's ways to give any rank test."""
