"""The methods that choose a slot for each task. Those that read the forms take any line."""
