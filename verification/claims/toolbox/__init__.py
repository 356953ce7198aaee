"""Appendix A: the tools from probability."""
