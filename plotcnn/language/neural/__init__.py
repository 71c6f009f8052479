"""A causal language model, which tells the word lists what is likely to come next. It needs the extra `neural`."""
