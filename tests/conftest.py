import os

# Set in the environment, so that the kernels and commands that tests start inherit them.
os.environ["RELWB_OFFLINE"] = "1"
os.environ["MPLBACKEND"] = "agg"
os.environ["RELWB_QUIET"] = "1"
