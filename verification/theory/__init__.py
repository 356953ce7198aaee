"""The paper's objects: its random model, its definitions written literally, and its norms."""
