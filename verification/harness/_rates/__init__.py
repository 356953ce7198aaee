"""Choose the sizes at which a bound is sampled, and fit how the measurement grows there."""
