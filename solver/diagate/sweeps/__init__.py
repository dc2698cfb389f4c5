"""One question for many codes: the runner that bench and survey share, and the survey itself."""
