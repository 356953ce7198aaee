"""Speed and memory of the estimators and the harness. `stages.py` lists what is measured."""
