"""Section VIII and Appendix G: the deviation of A, and the alternating eigenvectors."""
