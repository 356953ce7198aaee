"""The records that all rooms share: claims, the trials that they ask for, and findings."""
