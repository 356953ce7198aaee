"""Turn findings into `results.json`, and keep the files of an output folder safe."""
